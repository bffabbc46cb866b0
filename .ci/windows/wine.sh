# A new Chinese Windows 10 under Wine. It is sourced, after package.sh.

# Whoever runs this may have a Wine and a screen of their own, which are left alone.
unset WINEPREFIX DISPLAY
WINE_TOOLS=(wine:wine wineserver:wine64 /usr/share/i18n/locales/zh_CN:locales "$COMPILER")
# Debian's Wine cannot start if Linux happens to put its heap where Windows has a fixed page. So where that is allowed,
# whatever starts Wine runs without random addresses.
STEADY=(setarch --addr-no-randomize)
"${STEADY[@]}" true 2>/dev/null || STEADY=()

# Wine takes its language and its code page, 936, from the locale.
in_chinese() {
  LOCPATH=$WINEPREFIX/locales LC_ALL=zh_CN.UTF-8 \
    "${STEADY[@]}" timeout --foreground --kill-after 5 "${PATIENCE:-180}" "$@"
}

# Runs a Windows program. Its streams are pipes, since Python cannot start on a Linux file or terminal.
windows() {
  in_chinese wine "$@" < <(:) 2>&1 | cat
}

# Silent unless it fails. Its output is a file, which whatever it leaves running may hold open.
set_up() {
  in_chinese "$@" </dev/null &>>"$WINEPREFIX/set-up.log" && return
  echo "Setting up Wine failed, with status $?, at: $*" >&2
  cat "$WINEPREFIX/set-up.log" >&2
  return 1
}

start_wine() {
  export WINEPREFIX=$1 WINEARCH=win64 WINEDEBUG=-all
  # Off: the offers to fetch Mono and Gecko, menus on the Linux desktop, the debugger's dialog, and WMI, which ends any
  # Python that asks it. A ucrtbase.dll beside a program is preferred, as numpy needs.
  export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe,wbemprox=;cfgmgr32,ucrtbase=n,b"
  mkdir -p "$WINEPREFIX/locales"
  localedef --inputfile zh_CN --charmap UTF-8 "$WINEPREFIX/locales/zh_CN.UTF-8"

  set_up wineserver --persistent
  set_up wine wineboot --init
  # Wine has linked Desktop, Documents and the like to the real ones.
  find "$WINEPREFIX/drive_c/users" -type l -delete -exec mkdir {} ';'
  set_up wine reg add 'HKCU\Software\Wine\Drivers' /f /v Graphics /d null
  set_up wine winecfg -v win10
  stop_wine

  local system=$WINEPREFIX/drive_c/windows/system32
  x86_64-w64-mingw32-gcc -shared -s "$here"/wine_gaps.{c,def} -ladvapi32 -o "$system/bcryptprimitives.dll"
  cp --remove-destination "$system"/{bcryptprimitives,cfgmgr32}.dll

  # Wine's own services start now and stay. Started by a later program, they would hold its pipes open.
  set_up wineserver --persistent
  set_up wine start notepad
  # They have mapped COM1 and so on to this computer's own ports, as they do at each start. No test may reach those.
  rm -f "$WINEPREFIX"/dosdevices/{com,lpt}*
}

stop_wine() {
  [ -z "${WINEPREFIX:-}" ] || { wineserver --kill; wineserver --wait; } || true
}
