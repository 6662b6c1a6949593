' Writing what depends on the regional settings. Excel reads VBA as American English everywhere, but may read the
' same call from another process either way. An error left untrapped here would open the VBA debugger, so the
' functions that write return its description, or "" if all went well.
Option Explicit
Option Private Module

' Excel 2019 and earlier have no dynamic arrays, and no HasSpill. The object is untyped so that this compiles there.
Public Function VitaliciaCanSpill() As Boolean
    Dim cell As Object
    On Error GoTo OldExcel
    Set cell = ThisWorkbook.Worksheets(1).Range("A1")
    VitaliciaCanSpill = Not cell.HasSpill
OldExcel:
End Function

Public Function VitaliciaSetFormula(ByVal target As Object, ByVal english As String) As String
    On Error GoTo Refused
    If VitaliciaCanSpill() Then
        target.Cells(1, 1).Formula2 = english
    Else
        target.FormulaArray = english
    End If
    Exit Function
Refused:
    VitaliciaSetFormula = Err.Description
End Function

' Puts reference, and then the argument rest if there is one, in place of mark. Replace does not say when it fails,
' so the formula is read back. It may want the local separator or the English one, so both are tried.
Public Function VitaliciaSwapMark(ByVal target As Object, ByVal mark As String, ByVal reference As String, _
        ByVal rest As String) As String
    Dim separator As Variant, spelled As String, written As String
    On Error Resume Next
    For Each separator In Array(Application.International(xlListSeparator), ",")
        spelled = reference
        If rest <> "" Then spelled = reference & separator & rest
        Err.Clear
        target.Replace mark, spelled, xlPart, xlByRows, False, False, False, False
        VitaliciaSwapMark = reference & " " & Err.Description
        written = mark
        written = target.Cells(1, 1).Formula
        If InStr(1, written, mark, vbTextCompare) = 0 Then
            VitaliciaSwapMark = ""
            Exit Function
        End If
    Next separator
End Function

' source is a list with commas, or a reference.
Public Function VitaliciaSetList(ByVal target As Range, ByVal source As String) As String
    On Error GoTo Refused
    target.Validation.Add xlValidateList, xlValidAlertStop, xlBetween, source
    Exit Function
Refused:
    VitaliciaSetList = Err.Description
End Function

' Excel's own translation of a number format, made on the add-in's hidden sheet; "" if it is not valid.
Public Function VitaliciaLocalFormat(ByVal english As String) As String
    Dim cell As Range
    On Error GoTo Done
    Set cell = ThisWorkbook.Worksheets(1).Range("A1")
    cell.NumberFormat = english
    VitaliciaLocalFormat = cell.NumberFormatLocal
Done:
    ThisWorkbook.Saved = True
End Function
