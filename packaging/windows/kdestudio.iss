; Inno Setup's recipe for an installer that needs no administrator.
; packaging/installers.py defines Version, Folder and Icon.

[Setup]
AppId=org.kdestudio.kdestudio
AppName=KDE Studio
AppVersion={#Version}
PrivilegesRequired=lowest
DefaultDirName={autopf}\KDE Studio
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0
ChangesAssociations=yes
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\KDE Studio.exe
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Folder}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\KDE Studio"; Filename: "{app}\KDE Studio.exe"
Name: "{autodesktop}\KDE Studio"; Filename: "{app}\KDE Studio.exe"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.kdestudio"; ValueType: string; ValueData: "KDEStudio.Project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\KDEStudio.Project"; ValueType: string; ValueData: "KDE Studio project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\KDEStudio.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\KDE Studio.exe,0"
Root: HKA; Subkey: "Software\Classes\KDEStudio.Project\shell\open\command"; ValueType: string; ValueData: """{app}\KDE Studio.exe"" ""%1"""

[Run]
Filename: "{app}\KDE Studio.exe"; Description: "{cm:LaunchProgram,KDE Studio}"; Flags: nowait postinstall skipifsilent
