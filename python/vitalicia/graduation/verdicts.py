"""The words in which the tests of a graduation report."""

from vitalicia.messages import Text, wording
from vitalicia.results.arrays import Floats

TEST_NAMES = {
    "chi_square": Text("ji cuadrada", "chi-square"),
    "standardised_deviations": Text("desviaciones estandarizadas", "standardised deviations"),
    "signs": Text("signos", "signs"),
    "runs": Text("rachas", "runs"),
    "cumulative_deviations": Text("desviaciones acumuladas", "cumulative deviations"),
    "serial_correlation": Text("correlación serial", "serial correlation"),
    "kolmogorov_smirnov": Text("Kolmogorov-Smirnov", "Kolmogorov-Smirnov"),
    "smoothness": Text("suavidad", "smoothness"),
}

# For each test, what passing means and what failing means.
WORDING = {
    "chi_square": (
        Text("Pasa: las diferencias son del tamaño que da el azar.", "Passes: the differences are of chance size."),
        Text("Falla: las diferencias son mayores que el azar.", "Fails: the differences are larger than chance."),
    ),
    "standardised_deviations": (
        Text("Pasa: las desviaciones parecen normales.", "Passes: the deviations look normal."),
        Text(
            "Falla: hay demasiadas desviaciones grandes, o pequeñas.",
            "Fails: too many deviations are large, or small.",
        ),
    ),
    "signs": (
        Text("Pasa: la curva no se carga hacia un lado.", "Passes: the curve leans to neither side."),
        Text("Falla: la curva queda de un mismo lado de los datos.", "Fails: the curve keeps to one side of the data."),
    ),
    "runs": (
        Text("Pasa: no hay tramos largos de un mismo signo.", "Passes: there are no long stretches of one sign."),
        Text(
            "Falla: hay tramos largos por encima o por debajo; la curva es demasiado rígida.",
            "Fails: long stretches lie above or below; the curve is too stiff.",
        ),
    ),
    "cumulative_deviations": (
        Text("Pasa: el total de defunciones concuerda.", "Passes: total deaths agree."),
        Text("Falla: el nivel general no concuerda.", "Fails: the overall level is wrong."),
    ),
    "serial_correlation": (
        Text(
            "Pasa: las edades vecinas no se desvían juntas.",
            "Passes: neighbouring ages do not deviate together.",
        ),
        Text(
            "Falla: las edades vecinas se desvían juntas; la curva pierde parte de la forma.",
            "Fails: neighbouring ages deviate together; the curve misses part of the shape.",
        ),
    ),
    "kolmogorov_smirnov": (
        Text("Pasa: las defunciones se reparten por edad como se espera.", "Passes: deaths fall by age as expected."),
        Text(
            "Falla: las defunciones no se reparten por edad como se espera.",
            "Fails: deaths do not fall by age as expected.",
        ),
    ),
    "smoothness": (
        Text("Pasa: las tasas adultas avanzan con suavidad.", "Passes: adult rates move smoothly."),
        Text(
            "Falla: las tasas adultas ondulan; suavice más antes de tarificar.",
            "Fails: adult rates wobble; smooth more before pricing.",
        ),
    ),
}
ONE_SIDED = {
    "chi_square": Text(" Unilateral: busca diferencias grandes.", " One-sided: it looks for large differences."),
    "runs": Text(" Unilateral: busca pocas rachas.", " One-sided: it looks for too few runs."),
    "serial_correlation": Text(
        " Unilateral: busca correlación positiva.", " One-sided: it looks for a positive correlation."
    ),
}
BARNETT = Text(" Cumple también la regla de Barnett.", " They meet Barnett's rule too.")
TOO_FEW = Text(
    "No se puede juzgar: quedan muy pocas edades o grados de libertad.",
    "Cannot tell: too few ages or degrees of freedom are left.",
)
NEEDS_ADULT_AGES = Text(
    "No se puede juzgar: hacen falta edades simples desde los 30 años.",
    "Cannot tell: single ages from 30 on are needed.",
)
BALANCED_BY_DESIGN = Text(
    "No informa: el método conserva el total de defunciones por construcción.",
    "Says nothing: the method keeps total deaths by design.",
)
NOISE_NOT_SHAPE = Text(
    "La ji cuadrada falla, pero los signos, las rachas y la correlación pasan: eso apunta a ruido en los datos, como "
    "las edades redondeadas, y no a una curva mal trazada.",
    "Chi-square fails while signs, runs and serial correlation pass: that points to noise in the data, such as "
    "rounded ages, rather than to a wrong curve.",
)


def opposite(name: str, statistic: float) -> Text:
    """For a one-sided test that passes by straying the other way."""
    if name == "serial_correlation":
        return wording("graduation.opposite_serial_correlation", statistic=statistic)
    return wording("graduation.opposite_runs" if name == "runs" else "graduation.opposite_chi_square")


def pooling(ages: int, groups: int) -> Text:
    return wording("graduation.ages_pooled", ages=ages, groups=groups)


def scatter(statistic: float, freedom: float) -> Text:
    return wording("graduation.variance_ratio", statistic=statistic / freedom, freedom=freedom)


def outliers(z: Floats) -> Text:
    count = int((abs(z) > 2).sum())
    return Text(f" Fuera de ±2: {count} de {len(z)}.", f" Beyond ±2: {count} of {len(z)}.")


def signs(z: Floats) -> Text:
    count = int((z > 0).sum())
    return Text(f" Positivas: {count} de {len(z)}.", f" Positive: {count} of {len(z)}.")


def ratio(deaths: Floats, expected: Floats) -> Text:
    share = f"{100 * deaths.sum() / expected.sum():,.1f} %."
    return Text(" Reales entre esperadas: ", " Actual over expected: ") + share
