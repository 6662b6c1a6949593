' The connection to Python. The command that starts it is fixed at install time, and the server object, which could
' run any code, never leaves this module.
Option Explicit
Option Private Module

#If Win64 Then
Private Const DllName As String = "xlwings64-XLWINGS_VERSION.dll"
Private Declare PtrSafe Function ActivateServer Lib "xlwings64-XLWINGS_VERSION.dll" Alias "XLPyDLLActivateAuto" _
    (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DllName As String = "xlwings32-XLWINGS_VERSION.dll"
Private Declare PtrSafe Function ActivateServer Lib "xlwings32-XLWINGS_VERSION.dll" Alias "XLPyDLLActivateAuto" _
    (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const ServerModule As String = "vitalicia.hosts.excel.server"
Private Const StartMode As Long = 1
Private Const StopMode As Long = -1
Private Const PauseSeconds As Long = 30

Private server As Object
Private buttonRunning As Boolean
Private startCount As Long
Private startFailure As String
Private nextStart As Date

' What every worksheet function returns: a value, #VALUE! for bad input, or #N/A if Python cannot be reached.
Public Function CallFormula(ByVal formulaName As String, ByVal given As Variant) As Variant
    Dim request() As Variant, reply As Variant, at As Long
    On Error GoTo BadRange
    ReDim request(0 To UBound(given) + 1)
    request(0) = formulaName
    For at = 0 To UBound(given)
        request(at + 1) = CellValues(given(at))
    Next at

    On Error GoTo NoEngine
    reply = Ask(CellEntry(), request)
    Remark reply(1)
    If reply(0) Then
        CallFormula = reply(2)
    Else
        CallFormula = CVErr(xlErrValue)
    End If
    Exit Function
BadRange:
    Remark Err.Description
    CallFormula = CVErr(xlErrValue)
    Exit Function
NoEngine:
    Remark EngineFailure(Err.Description)
    CallFormula = CVErr(xlErrNA)
End Function

' Dates arrive as numbers, which count from 1904 in some workbooks. A call that comes from no cell counts from 1900.
Private Function CellEntry() As String
    CellEntry = "cell"
    On Error GoTo NoCell
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    If Application.Caller.Worksheet.Parent.Date1904 Then CellEntry = "cell_1904"
NoCell:
End Function

' Sets failure if Python did not see the button through. A button changes the workbook, so it is never sent twice.
Public Sub RunButton(ByVal buttonId As String, ByRef failure As String)
    On Error GoTo Failed
    nextStart = 0
    Ask "ready", Array(buttonId)
    buttonRunning = True
    Send "button", Array(buttonId, Application)
    buttonRunning = False
    Exit Sub
Failed:
    buttonRunning = False
    failure = EngineFailure(Err.Description)
End Sub

Public Function IsButtonRunning() As Boolean
    IsButtonRunning = buttonRunning
End Function

' For requests that may be repeated: a server that has died is started again.
Private Function Ask(ByVal entry As String, ByRef request As Variant) As Variant
    Dim answered As Boolean
    If Not server Is Nothing Then
        On Error Resume Next
        Ask = Send(entry, request)
        answered = (Err.Number = 0)
        On Error GoTo 0
        If answered Then Exit Function
    End If
    ' The cells that a button writes call the server while it waits for Excel. A restart would end the button.
    If Not buttonRunning Then StartServer
    Ask = Send(entry, request)
End Function

' The request travels inside one array, where xlwings' converters leave it alone.
Private Function Send(ByVal entry As String, ByRef request As Variant) As Variant
    Send = server.CallUDF(ServerModule, entry, Array(request))
End Function

Private Sub StartServer()
    Dim started As Variant, dllPath As String
    Set server = Nothing
    ' Otherwise each of ten thousand cells would wait for a start that fails.
    If Now < nextStart Then Err.Raise vbObjectError + 1, "Vitalicia", startFailure

    ' Loaded by its full path first, so that Windows never searches the current folder for it.
    dllPath = DllFolder() & "\" & DllName
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then
        startFailure = Pick("No se pudo cargar ", "Could not load ") & dllPath
    Else
        ' The DLL keeps one class id for each command, and COM may still hold a dead server under it. With its own
        ' number at the end, each start gets a new one.
        If startCount > 0 Then ActivateServer started, LaunchCommand() & " " & startCount, StopMode
        startCount = startCount + 1
        If ActivateServer(started, LaunchCommand() & " " & startCount, StartMode) = 0 Then
            Set server = started
            Exit Sub
        End If
        startFailure = CStr(started)
    End If
    nextStart = DateAdd("s", PauseSeconds, Now)
    Err.Raise vbObjectError + 1, "Vitalicia", startFailure
End Sub

Private Function EngineFailure(ByVal detail As String) As String
    EngineFailure = Pick( _
        "El motor de Vitalicia no responde. Ejecute «vitalicia doctor» en una terminal para saber por qué.", _
        "The Vitalicia engine is not answering. Run “vitalicia doctor” in a terminal to find out why.") _
        & vbLf & Left$(detail, 600)
End Function
