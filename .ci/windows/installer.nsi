; The installer, for the current user only. It never touches the data folder. `build` defines the names in capitals.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
; LZMA would save a third of the size, and take minutes.
SetCompressor zlib

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\fieldgauge"
!define MENU "$SMPROGRAMS\fieldgauge"

Name "fieldgauge ${VERSION}"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\fieldgauge"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
BrandingText "NY/T 4421-2023"
; A file that cannot be written ends the installation: it may not be passed over.
AllowSkipFiles off

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName fieldgauge
VIAddVersionKey /LANG=0 ProductVersion "${VERSION}"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 FileDescription "fieldgauge setup"
VIAddVersionKey /LANG=0 LegalCopyright "See the folder licences"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_DIRECTORYPAGE_TEXT_TOP "$(Introduction)"
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckFolder
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_TEXT_LARGE
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION Start
!define MUI_FINISHPAGE_SHOWREADME "$INSTDIR\manual\index.html"
!define MUI_FINISHPAGE_SHOWREADME_TEXT "$(OpenManual)"
!define MUI_FINISHPAGE_SHOWREADME_NOTCHECKED
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(DataStays)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

; Windows' own language chooses, and the first stands for all others.
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE SimpChinese

!macro Words name english chinese
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_SIMPCHINESE} "${chinese}"
!macroend
!insertmacro Words Introduction \
  "fieldgauge tests straw-returning tillage machines to NY/T 4421-2023.$\n$\nIt needs no network and no administrator. An earlier version is replaced, and your trials and settings are kept." \
  "fieldgauge 按 NY/T 4421-2023 检验秸秆还田联合整地机的作业质量。$\n$\n安装不需要网络和管理员权限。旧版本将被替换，已有的检验记录和设置都会保留。"
!insertmacro Words Finished \
  "fieldgauge is on the desktop, and in the Start menu with its manual and self-test.$\n$\nA USB serial adapter may need its driver. Connect each instrument once before you leave for the field." \
  "桌面上已有 fieldgauge 的图标，“开始”菜单中还有使用手册和自检。$\n$\nUSB 转串口线可能需要另装驱动程序。下地之前，请先把每台仪器连接一次。"
!insertmacro Words DataStays \
  "This removes the program. Your trials and settings stay in $LOCALAPPDATA\fieldgauge." \
  "只删除程序。检验记录和设置仍保留在 $LOCALAPPDATA\fieldgauge。"
!insertmacro Words OpenManual "Open the manual" "打开使用手册"
!insertmacro Words Manual "fieldgauge manual" "fieldgauge 使用手册"
!insertmacro Words SelfTest "fieldgauge self-test" "fieldgauge 自检"
!insertmacro Words TooOld "fieldgauge needs Windows 10 or 11." "fieldgauge 需要 Windows 10 或 11。"
!insertmacro Words Running \
  "fieldgauge is running. Close its window, and try again." "fieldgauge 正在运行。请先关闭它的窗口，再重试。"
!insertmacro Words Occupied \
  "$INSTDIR holds another program's files. Choose an empty folder." "$INSTDIR 中有其他程序的文件。请选择一个空文件夹。"
!insertmacro Words ReadOnly \
  "You may not write in $INSTDIR. Choose another folder, such as $LOCALAPPDATA\Programs\fieldgauge." \
  "没有写入 $INSTDIR 的权限。请另选文件夹，如 $LOCALAPPDATA\Programs\fieldgauge。"

!macro Refuse why
  MessageBox MB_OK|MB_ICONEXCLAMATION "${why}" /SD IDOK
  Abort
!macroend

; Windows lets nobody write to a program while it runs.
!macro RefuseIfRunning
  ${If} ${FileExists} "$INSTDIR\fieldgauge.exe"
    ClearErrors
    FileOpen $0 "$INSTDIR\fieldgauge.exe" a
    ${If} ${Errors}
      !insertmacro Refuse "$(Running)"
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; By name, so that whatever else a user keeps in the folder stays.
!macro RemoveProgram
  RMDir /r "$INSTDIR\runtime"
  RMDir /r "$INSTDIR\manual"
  RMDir /r "$INSTDIR\licences"
  Delete "$INSTDIR\selftest.cmd"
  Delete "${MENU}\fieldgauge*.lnk"
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
    !insertmacro Refuse "$(TooOld)"
  ${EndIf}
FunctionEnd

Function CheckFolder
  !insertmacro RefuseIfRunning
  ; Folders of these names are about to be replaced, so they must be ours.
  ${IfNot} ${FileExists} "$INSTDIR\uninstall-fieldgauge.exe"
  ${AndIfNot} ${FileExists} "$INSTDIR\fieldgauge.exe"
    ${If} ${FileExists} "$INSTDIR\runtime"
    ${OrIf} ${FileExists} "$INSTDIR\manual"
    ${OrIf} ${FileExists} "$INSTDIR\licences"
      !insertmacro Refuse "$(Occupied)"
    ${EndIf}
  ${EndIf}
  CreateDirectory "$INSTDIR"
  ClearErrors
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Refuse "$(ReadOnly)"
  ${EndIf}
  Delete $0
FunctionEnd

Function Start
  ExecShell open "$INSTDIR\fieldgauge.exe" "" SW_SHOWMAXIMIZED
FunctionEnd

Section
  ; A silent installation shows no page.
  Call CheckFolder
  SetOutPath "$INSTDIR"
  ; First, since it marks the folder as ours if the installation is cut short.
  WriteUninstaller "$INSTDIR\uninstall-fieldgauge.exe"
  SetDetailsPrint textonly
  !insertmacro RemoveProgram
  File /r "${PACKAGE}/*"

  SetOutPath "$INSTDIR"
  CreateDirectory "${MENU}"
  ; A larger window has larger digits.
  CreateShortcut "$DESKTOP\fieldgauge.lnk" "$INSTDIR\fieldgauge.exe" "" "" "" SW_SHOWMAXIMIZED
  CreateShortcut "${MENU}\fieldgauge.lnk" "$INSTDIR\fieldgauge.exe" "" "" "" SW_SHOWMAXIMIZED
  CreateShortcut "${MENU}\$(SelfTest).lnk" "$INSTDIR\fieldgauge.exe" "selftest --keep"
  CreateShortcut "${MENU}\$(Manual).lnk" "$INSTDIR\manual\index.html"

  WriteRegStr HKCU "${LISTING}" DisplayName fieldgauge
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\fieldgauge.exe"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall-fieldgauge.exe"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall-fieldgauge.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Function un.onInit
  !insertmacro RefuseIfRunning
FunctionEnd

Section Uninstall
  !insertmacro RefuseIfRunning
  SetDetailsPrint textonly
  !insertmacro RemoveProgram
  Delete "$INSTDIR\fieldgauge.exe"
  Delete "$INSTDIR\uninstall-fieldgauge.exe"
  RMDir "$INSTDIR"
  RMDir "${MENU}"
  Delete "$DESKTOP\fieldgauge.lnk"
  DeleteRegKey HKCU "${LISTING}"
SectionEnd
