' Dialogs. They open in Excel's own process, and so in front of it. A cell could call these functions too, so they
' do nothing unless a button is running.
Option Explicit
Option Private Module

Private Declare PtrSafe Function MessageBoxW Lib "user32" _
    (ByVal owner As LongPtr, ByVal message As LongPtr, ByVal heading As LongPtr, ByVal look As Long) As Long

' MsgBox would cut the text at 1,024 characters and lose those outside the code page.
Public Sub ShowMessage(ByVal message As String, ByVal look As Long, ByRef clicked As Long)
    Dim heading As String
    heading = "Vitalicia"
    clicked = MessageBoxW(Application.Hwnd, StrPtr(message), StrPtr(heading), look)
End Sub

Public Function VitaliciaMessage(ByVal message As String, ByVal look As Long) As Long
    Dim clicked As Long
    If IsButtonRunning() Then ShowMessage message, look, clicked
    VitaliciaMessage = clicked
End Function

Public Function VitaliciaInput(ByVal question As String) As String
    If IsButtonRunning() Then VitaliciaInput = InputBox(question, "Vitalicia")
End Function

' The text, or False if the user cancels. Only its null pointer tells a cancelled answer from an empty one.
Public Function VitaliciaField(ByVal question As String, ByVal start As String) As Variant
    Dim typed As String
    VitaliciaField = False
    If Not IsButtonRunning() Then Exit Function
    typed = InputBox(question, "Vitalicia", start)
    If StrPtr(typed) <> 0 Then VitaliciaField = typed
End Function

Public Function VitaliciaSaveName(ByVal heading As String, ByVal suggested As String, ByVal kinds As String) As String
    Dim chosen As Variant
    If Not IsButtonRunning() Then Exit Function
    chosen = Application.GetSaveAsFilename(suggested, kinds, 1, heading)
    If VarType(chosen) = vbString Then VitaliciaSaveName = chosen
End Function
