; Inno Setup recipe, run by build.py. Untested.
[Setup]
AppName=MS Workbench
AppVersion={#Version}
DefaultDirName={autopf}\MS Workbench
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
LicenseFile=..\LICENSE
OutputDir=..\dist
OutputBaseFilename=ms-workbench-{#Version}-setup

[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "..\dist\ms-workbench\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\MS Workbench"; Filename: "{app}\MS Workbench.exe"

[Run]
Filename: "{app}\MS Workbench.exe"; Description: "Open MS Workbench"; Flags: postinstall nowait skipifsilent
