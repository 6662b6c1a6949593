// Draws note.json. Users' text arrives as strings, which Typst never reads as markup. Only the fields `math` and
// `symbol` are evaluated, and those are written by Vitalicia alone.
#let note = json("note.json")
#let look = note.look
#let (main, accent) = (rgb(look.color), rgb(look.accent))
#let (grey, rule) = (rgb("#5B6673"), rgb("#D5DBE1"))
#let tones = (good: rgb("#146C70"), caution: rgb("#8F6200"), poor: rgb("#B03A22"), unknown: grey)
#let formula(source, block: false) = math.equation(block: block, eval(source, mode: "math"))

// A long file name or the like may break anywhere, rather than run over its neighbours.
#let loose(words) = {
  show regex("\\S{30,}"): long => long.text.clusters().chunks(5).map(chunk => chunk.join()).join(box())
  words
}
#let longest(column) = calc.max(..column.cells.map(words => words.clusters().len()))

#set document(title: note.title)
#set text(font: look.fonts, size: look.font_size * 1pt, lang: note.language, region: note.region)
#set par(justify: true, leading: 0.58em, spacing: 0.95em)
#set list(marker: text(accent)[•], spacing: 0.7em, body-indent: 0.6em)
#set page(
  paper: look.paper,
  margin: (x: look.margin * 1mm, y: 23mm),
  header: context if here().page() > 1 {
    set text(0.82em, grey)
    set par(justify: false)
    block(width: 100%, stroke: (bottom: 0.4pt + rule), inset: (bottom: 5pt), note.header)
  },
  footer: context {
    set text(0.82em, grey)
    grid(
      columns: (1fr, auto),
      column-gutter: 2em,
      note.footer,
      [#note.words.page #here().page() #note.words.of #counter(page).final().first()],
    )
  },
)
#show heading: set par(justify: false)
#show heading.where(level: 1): set text(look.font_size * 1.35pt, main)
#show heading.where(level: 1): set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 2): set text(look.font_size * 1.08pt, accent)
#show heading.where(level: 2): set block(above: 1.35em, below: 0.7em)
#show figure: set block(above: 1.3em, below: 1.3em)
#show figure.where(kind: table): set figure(supplement: note.words.table)
#show figure.where(kind: table): set figure.caption(position: top)
#set figure(gap: 0.6em)
#show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, {
  set text(0.9em)
  text(main, weight: "bold")[#it.supplement #context it.counter.display().]
  [ #it.body]
}))

#let grid-of(part) = {
  // A long table is set as large as its digits allow on the narrowest paper, each being about half an em.
  let fitting = (210 - 2 * look.margin) * 1mm / (0.46 * part.columns.map(column => longest(column) + 1.5).sum())
  set text(if part.long { calc.min(7.6pt, fitting) } else { 0.9em }, number-width: "tabular", hyphenate: false)
  set par(justify: false, leading: 0.45em)
  let columns = part.columns
  let any-wide = columns.any(column => column.wide)
  let heading-of(column) = text(main, weight: "bold", {
    if column.symbol != "" { text(1.1em, formula(column.symbol)) }
    if column.symbol != "" and column.title != "" { " " }
    column.title
  })
  let cell(column, row) = {
    let (words, tone) = (column.cells.at(row), column.tones.at(row, default: ""))
    if column.code { text(font: "DejaVu Sans Mono", 0.8em, words) }
    else if tone != "" { text(tones.at(tone), weight: "bold", words) }
    else if column.wide { loose(words) }
    else { words }
  }
  table(
    columns: columns.enumerate().map(((at, column)) => {
      if part.long { (auto, 1fr) }
      else if column.wide or not (any-wide or at == 0) { 1fr }
      else if any-wide and columns.len() < 5 and not column.is_text and not columns.last().code and longest(column) < 15 { 9em }
      else { auto }
    }).flatten(),
    ..if part.long {
      // A flexible gap after each column shares out the room without ever squeezing a number.
      (inset: (x, _) => (x: if calc.even(x) { 2pt } else { 0pt }, y: 2.35pt))
    } else { (inset: (x: 5pt, y: 3.6pt)) },
    align: (x, y) => {
      let column = columns.at(if part.long { calc.quo(x, 2) } else { x })
      (if column.is_text { left } else { right }) + (if y <= int(part.long) { bottom } else { top })
    },
    stroke: (_, y) => (top: if y > 1 and not part.long { 0.3pt + rule }),
    fill: (_, y) => if part.long and y > 1 and calc.odd(calc.quo(y - 2, 5)) { main.lighten(94%) },
    table.header(
      table.hline(stroke: 0.7pt + main),
      ..if part.long {
        let title = text(1.1em, main, weight: "bold", part.running)
        (table.cell(colspan: 2 * columns.len(), align: center, inset: (top: 4pt, bottom: 0pt), title),)
      },
      ..columns.map(column => {
        let title = table.cell(inset: (y: 4pt), heading-of(column))
        if part.long { (title, []) } else { title }
      }).flatten(),
      table.hline(stroke: 0.4pt + main),
    ),
    ..range(columns.first().cells.len()).map(row => columns.map(column => {
      let body = table.cell(breakable: false, cell(column, row))
      if part.long { (body, []) } else { body }
    })).flatten(),
    table.hline(stroke: 0.7pt + main),
  )
}

#let signing(fields) = block(breakable: false, width: 100%, above: 1.2em, stroke: 0.5pt + main, inset: 14pt, {
  set par(justify: false)
  let line-for((label, value)) = {
    block(width: 100%, stroke: (bottom: 0.4pt + grey), inset: (top: 16pt, bottom: 4pt), below: 4pt, [#loose(value)#hide[x]])
    text(0.85em, grey, label)
  }
  grid(columns: (1fr, 1fr), column-gutter: 2.5em, row-gutter: 8pt, align: bottom, ..fields.map(line-for))
})

#let draw(part, numbered) = {
  if part.kind == "heading" { heading(level: 2, outlined: false, part.text) }
  else if part.kind == "paragraph" {
    block(sticky: part.sticky, if part.small { par(text(0.88em, grey, part.text)) } else { par(part.text) })
  } else if part.kind == "prose" {
    let runs = part.math.split("$").enumerate().map(((at, run)) => if calc.odd(at) { box(formula(run)) } else { run })
    block(sticky: part.sticky, par(runs.join()))
  } else if part.kind == "equation" { formula(part.math, block: true) }
  else if part.kind == "bullets" { list(..part.items.map(loose)) }
  else if part.kind == "signing" { signing(part.fields) }
  else if part.kind == "figure" {
    let picture = image(part.file, width: 100%, alt: part.caption)
    if numbered { figure(picture, caption: part.caption) } else { block(picture) }
  } else if numbered and part.caption != "" {
    show figure: set block(breakable: part.columns.first().cells.len() > 15)
    if part.new_page { pagebreak(weak: true) }
    figure(grid-of(part), kind: table, caption: part.caption)
  } else { block(above: 1.1em, below: 1.1em, grid-of(part)) }
}

#let masthead = {
  set par(justify: false)
  grid(
    columns: (1fr, auto),
    align: horizon,
    text(accent, 1.05em, weight: "bold", tracking: 0.08em, upper(note.kind)),
    if note.logo { image("logo.png", height: 11mm, width: note.logo_width * 1mm, fit: "contain", alt: "Logo") },
  )
  block(above: 0.9em, text(main, if note.title.len() > 70 { 1.5em } else { 2em }, weight: "bold", loose(note.title)))
  block(above: 0.9em, width: 100%, stroke: (bottom: 1pt + main), inset: (bottom: 7pt), text(grey, loose(note.byline)))
}

#let chapter-of(chapter) = {
  heading(if chapter.label == "" { chapter.title } else [#chapter.label.#h(0.5em)#chapter.title])
  for part in chapter.blocks { draw(part, chapter.label != "") }
}

// The summary keeps to one page: if it is too long, it is set smaller.
#let one-page(body) = layout(room => {
  let sized(share) = block(width: room.width, text(share * 1em, body))
  let fitting = (1, 0.95, 0.9, 0.85, 0.8).find(share => measure(sized(share)).height <= room.height)
  sized(if fitting == none { 0.8 } else { fitting })
})

// In two columns of equal length, which `outline` cannot make.
#let contents = context {
  heading(outlined: false, note.words.contents)
  let entries = query(heading.where(level: 1, outlined: true)).map(found => link(found.location(), {
    found.body
    box(width: 1fr, inset: (x: 3pt), repeat(gap: 0.2em, text(grey)[.]))
    str(found.location().page())
  }))
  set par(justify: false, spacing: 0.65em)
  let halves = entries.chunks(calc.ceil(entries.len() / 2))
  grid(columns: (1fr, 1fr), column-gutter: 2.5em, ..halves.map(half => half.map(par).join()))
}

#for (at, chapter) in note.chapters.enumerate() {
  if chapter.new_page { pagebreak(weak: true) }
  if chapter.label == "" {
    if at > 0 { pagebreak(weak: true) }
    one-page({
      if at == 0 { masthead }
      chapter-of(chapter)
    })
    if look.contents {
      pagebreak(weak: true)
      contents
    }
  } else {
    if at == 0 { masthead }
    chapter-of(chapter)
  }
}
