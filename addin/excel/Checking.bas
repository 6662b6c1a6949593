' What Check workbook needs of a whole sheet, in one call each: its formulas in English, and links to its cells.
Option Explicit
Option Private Module

Public Function VitaliciaFormulas(ByVal source As Range) As Variant
    VitaliciaFormulas = source.Formula
End Function

' links has a row for each: the row and column of its cell, and where it leads. Returns "" if all went well.
Public Function VitaliciaLink(ByVal page As Object, ByVal links As Variant) As String
    Dim at As Long, first As Long
    On Error GoTo Refused
    first = LBound(links, 2)
    For at = LBound(links, 1) To UBound(links, 1)
        page.Hyperlinks.Add page.Cells(links(at, first), links(at, first + 1)), "", links(at, first + 2)
    Next at
    Exit Function
Refused:
    VitaliciaLink = Err.Description
End Function
