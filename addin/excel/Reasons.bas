' Why a cell shows an error, and what its functions warn of. The functions are pure, so the cell is calculated again
' and overheard. Nothing is stored that could go stale when cells move or a workbook is reopened.
Option Explicit
Option Private Module

Private askedCell As String
Private overheard As String
Private askedSheet As String
Private remarks() As String
Private remarkCount As Long

Public Sub Remark(ByVal message As String)
    If (askedCell = "" And askedSheet = "") Or message = "" Then Exit Sub
    If TypeName(Application.Caller) <> "Range" Then Exit Sub
    If PlaceOf(Application.Caller) = askedCell Then overheard = overheard & message & vbLf & vbLf
    If SheetOf(Application.Caller.Worksheet) <> askedSheet Then Exit Sub
    remarkCount = remarkCount + 1
    If remarkCount > UBound(remarks) Then ReDim Preserve remarks(0 To 2 * remarkCount)
    remarks(remarkCount) = Application.Caller.Row & "|" & Application.Caller.Column & "|" & message
End Sub

' The same for a whole sheet: why it could not be calculated, if so, and then "row|column|message" for each remark.
' Calculating row by row calls each function once, on cells that are up to date, and leaves no dependants to redo.
Public Function VitaliciaRemarks(ByVal page As Object) As String
    ReDim remarks(0 To 0)
    remarkCount = 0
    On Error Resume Next
    askedSheet = SheetOf(page)
    page.UsedRange.CalculateRowMajorOrder
    If Err.Number <> 0 Then remarks(0) = Err.Description
    askedSheet = ""
    VitaliciaRemarks = Join(remarks, Chr$(30))
End Function

Public Function VitaliciaReasons(ByVal cell As Object) As String
    Dim source As Object
    On Error GoTo Done
    overheard = ""
    Set source = cell
    If cell.HasArray Then
        Set source = cell.CurrentArray
    ElseIf VitaliciaCanSpill() Then
        If cell.HasSpill Then Set source = cell.SpillParent
    End If
    askedCell = PlaceOf(source)
    source.Calculate
Done:
    askedCell = ""
    VitaliciaReasons = overheard
End Function

Private Function PlaceOf(ByVal source As Object) As String
    PlaceOf = SheetOf(source.Worksheet) & "|" & source.Row & "|" & source.Column
End Function

Private Function SheetOf(ByVal page As Object) As String
    SheetOf = page.Parent.Name & "|" & page.Name
End Function
