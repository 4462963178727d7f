@echo off
rem Joins the parts of large files. Copy what is inside all the volumes into one folder, or copy the
rem vol-NNN folders into one. Then double-click any one of these scripts. It replaces and deletes nothing.
setlocal EnableExtensions DisableDelayedExpansion
chcp 65001 >nul
pushd "%~dp0" || exit /b 1
set "joining=joining-@SET@"
set "failed=0"
for %%D in (.) do set "here=%%~nxD"
if /i not "%here:~0,4%"=="vol-" goto merged
cd ..
for /d %%D in (vol-*) do if "%%~xD"=="" call :read %%~nD
goto join
:merged
call :read .
:join
set copyplus.newest. >"%joining%.txt" 2>nul
for /f "usebackq tokens=3,4 delims=.=" %%A in ("%joining%.txt") do call :file %%A %%B
del "%joining%.txt"
if "%~1"=="" pause
popd
exit /b %failed%

:read
for %%S in (%1\join-*.cmd) do (
  for /f "usebackq tokens=1-8* delims=|" %%A in ("%%S") do if "%%A"=="@SET@" (
    set "name=%%I"
    call :note %1 %%B %%C %%D %%E %%F %%G %%H
  )
)
exit /b

:note
call set "newest=%%copyplus.newest.%3%%"
if "%4" gtr "%newest%" set "copyplus.newest.%3=%4"
if not defined copyplus.name.%3.%4 set "copyplus.name.%3.%4=%name%"
if "%5"=="0" set "copyplus.name.%3.%4=%name%"
if "%2"=="part" set "copyplus.path.%3.%4.%5=%1\%name%"
set "copyplus.sizes.%3.%4.%5=%6 %7 %8"
exit /b

:file
call set "name=%%copyplus.name.%1.%2%%"
set "at=0"
type nul >"%joining%"
:next
call set "part=%%copyplus.path.%1.%2.%at%%%"
call set "sizes=%%copyplus.sizes.%1.%2.%at%%%"
set "why=a part is missing, or has a name that Windows cannot hold"
if not defined part goto fail
if not exist "%part%" goto fail
for /f "tokens=1-3" %%A in ("%sizes%") do set "at=%%A" & set "length=%%B" & set "whole=%%C"
set "why=a part is damaged, or is of another version"
for %%P in ("%part%") do if not "%%~zP"=="%length%" goto fail
set "why=it cannot be written"
copy /y /b "%joining%"+"%part%" "%joining%" >nul
for %%P in ("%joining%") do if not "%%~zP"=="%at%" goto fail
if not "%at%"=="%whole%" goto next
for %%P in ("%name%") do set "folder=%%~dpP" & set "to=%%~dpnP"
:place
if not exist "%to%" goto free
for %%P in ("%to%") do if not "%%~zP"=="%whole%" goto taken
fc /b "%joining%" "%to%" >nul && goto done
:taken
echo "%to%": another version is there, so the joined file gets .joined added
set "to=%to%.joined"
set "failed=1"
goto place
:free
if not exist "%folder%" mkdir "%folder%"
move "%joining%" "%to%" >nul
if not exist "%to%" goto fail
:done
echo "%to%": joined
if exist "%joining%" del "%joining%"
exit /b
:fail
echo "%name%": NOT JOINED: %why%
set "failed=1"
del "%joining%"
exit /b

Each part of this volume: set, kind, file, version, start, end, length, the file's size, path.
