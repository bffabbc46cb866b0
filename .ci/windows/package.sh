# Lays out the folder that the zip and the installer hold. It is sourced, with $here set to this folder.

root=$(realpath "$here/../..")
VERSION=$(sed -n 's/^__version__ = "\(.*\)"/\1/p' "$root/acquisition/__init__.py")
PYTHON=$(sed -n 's/^python=\([0-9.]*\)=.*/\1/p' "$here/runtime.txt")
SERIES=${PYTHON%.*}
COMPILER=x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32

# Each argument is a program or file, a colon, and its Debian package. All that are missing are named at once.
need() {
  local tool missing=0
  for tool; do
    if command -v "${tool%:*}" >/dev/null || [[ $tool == /* && -e ${tool%:*} ]]; then continue; fi
    missing=1
    case $tool in
      uv:) echo "uv is missing. Install it with: pip install uv" ;;
      micromamba:) echo "micromamba is missing. It is one file: put conda-forge's build of it on the PATH." ;;
      *) echo "${tool%:*} is missing. On Debian: apt-get install ${tool#*:}" ;;
    esac >&2
  done
  return $missing
}

from_conda_forge() {
  MAMBA_ROOT_PREFIX=${MAMBA_ROOT_PREFIX:-${XDG_CACHE_HOME:-$HOME/.cache}/fieldgauge-mamba} \
    micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$@"
}

# The first argument is a runtime folder.
install_wheels() {
  uv pip install --quiet --python-platform x86_64-pc-windows-msvc --python-version "$SERIES" --only-binary :all: \
    --no-compile-bytecode --link-mode copy --target "$1/Lib/site-packages" "${@:2}"
  rm -rf "$1"/Lib/site-packages/{bin,.lock,*.dist-info/direct_url.json}
}

# Bytecode is the same on every system, so Linux's Python of the same version writes it. It is never checked against
# its source, since a zip rounds the files' times.
compile_bytecode() {
  local work=$1 runtime=$2
  "$work/linux-python/bin/python" -m compileall -q -j 0 --invalidation-mode unchecked-hash -s "$runtime" "$runtime/Lib"
}

in_project() {
  uv run --quiet --project "$root" python "$here/$1" "${@:2}"
}

lay_out_runtime() {
  local work=$1 runtime=$2 conda=$1/windows-python
  from_conda_forge "$conda" --platform win-64 --no-deps $(sed -n 's/^\([^# ]*\) .*/\1/p' "$here/runtime.txt")
  from_conda_forge "$work/linux-python" "python=$PYTHON"
  in_project conda_packages.py "$conda"

  mkdir -p "$runtime"
  cp "$conda"/{python.exe,python3*.dll,vcruntime140.dll,vcruntime140_1.dll,zlib.dll} "$runtime"
  cp -r "$conda"/{DLLs,Lib} "$runtime"
  cp "$conda"/Library/bin/{ffi-*,lib*,sqlite3}.dll "$runtime/DLLs"
  rm -rf "$runtime"/DLLs/{*.ico,*_test*,_tkinter.pyd,xxlimited*} \
    "$runtime"/Lib/{ensurepip,idlelib,pydoc_data,site-packages,test,tkinter,turtle.py,turtledemo,venv}
  find "$runtime" -name __pycache__ -prune -exec rm -rf {} +
  # With this file, Python heeds neither PYTHONHOME, PYTHONPATH nor the registry.
  printf '%s\r\n' DLLs Lib 'Lib\site-packages' >"$runtime/python${SERIES/./}._pth"

  uv build --quiet --wheel --out-dir "$work/wheel" "$root"
  install_wheels "$runtime" --require-hashes --requirement "$root/requirements.txt"
  install_wheels "$runtime" --no-deps "$work"/wheel/*.whl
  compile_bytecode "$work" "$runtime"
}

build_launcher() {
  local work=$1
  in_project icon.py "$work/fieldgauge.ico"
  x86_64-w64-mingw32-windres --codepage 65001 --include-dir "$work" --include-dir "$here" \
    -DVERSION="$VERSION" -DNUMBERS="${VERSION//./,},0" "$here/launcher.rc" "$work/resources.o"
  x86_64-w64-mingw32-gcc -Os -s -municode -Wall -Wextra -Werror -Wl,--no-insert-timestamp,--stack,4000000 \
    -DPYTHON_DLL="L\"python${SERIES/./}.dll\"" "$here/launcher.c" "$work/resources.o" -o "$2"
}

# Leaves the folder `fieldgauge` in the empty folder given.
lay_out_package() {
  local work=$1 package=$1/fieldgauge
  lay_out_runtime "$work" "$package/runtime"
  build_launcher "$work" "$package/fieldgauge.exe"
  printf '@"%%~dp0fieldgauge.exe" selftest --keep || pause\r\n' >"$package/selftest.cmd"
  in_project manual.py "$package/manual"
  in_project licences.py "$work/windows-python" "$package"
}
