# shellcheck shell=bash
# Uses a built program as a person would, on a display of its own, and a Windows one under Wine.
# The script that sources this calls `set_up` first.

fail() { printf '%s\n' "$*" >&2; exit 1; }

scratch=$(mktemp -d)
clean_up() {
    local job
    for job in $(jobs -p); do kill "$job" 2>/dev/null || true; done
    # Only the server of our own prefix.
    [[ ! -d $scratch/wine ]] || WINEPREFIX=$scratch/wine wineserver -k || true
    wait
    rm -rf "$scratch"
}
trap clean_up EXIT

# Tries a command until it succeeds. Only a check that is failing waits for long.
eventually() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || fail "Waited in vain for: $*"
        sleep 0.3
    done
}

set_up_wine() {
    export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
    wine wineboot --init 2>"$scratch/wineboot.log" || fail "$(cat "$scratch/wineboot.log")"
    ln -s "$scratch/f" "$WINEPREFIX/dosdevices/f:"
    ln -s "$scratch/g" "$WINEPREFIX/dosdevices/g:"
    # It lists only the drives that were there when it started.
    wineserver -w
    # Rust's standard library imports this DLL of Windows's, which Wine 8 lacks.
    local dll=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $dll ]] || x86_64-w64-mingw32-gcc -shared -o "$dll" -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
C
}

# Takes the program. The current folder is then that of the films, which the program knows as $films.
set_up() {
    program=("$(realpath "$1")")
    export LC_ALL=C.UTF-8 XDG_CACHE_HOME=$scratch XDG_CONFIG_HOME=$scratch
    local lavapipe=(/usr/share/vulkan/icd.d/lvp_icd*.json)
    export VK_ICD_FILENAMES=${lavapipe[0]}
    Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 1024x768x24 >"$scratch/display" 2>/dev/null &
    eventually test -s "$scratch/display"
    DISPLAY=:$(<"$scratch/display")
    export DISPLAY
    unset WAYLAND_DISPLAY

    mkdir -p "$scratch/f/Фильмы 3D" "$scratch/g"
    films="$scratch/f/Фильмы 3D/"
    cd "$films" || exit
    if [[ ${program[0]} == *.exe ]]; then
        set_up_wine
        program=(wine "${program[0]}") films="F:\\Фильмы 3D\\"
    fi
    # Side by side. The left eye turns from red to green after a second, and the right is blue.
    make_film '立体 film.mp4' \
        "color=red:320x90:d=2,drawbox=c=lime:t=fill:enable='gte(t,1)',drawbox=160:c=blue:t=fill"
}

wheatstone() { "${program[@]}" "$@" </dev/null; }

# Takes the file, a filter graph that makes its pictures, and FFmpeg's options.
make_film() { ffmpeg -nostdin -v error -y -f lavfi -i "$2" "${@:3}" "$1"; }

# Takes a colour as three digits, such as 100 for red, and FFmpeg's options for reading a picture.
has_color() {
    local seen
    seen=$(ffmpeg -nostdin -v error "${@:2}" -frames:v 1 -vf format=rgb24,crop=1:1 -f rawvideo - |
        od -An -tu1 | awk '{ for (i = 1; i <= NF; i++) printf "%s", ($i < 50 ? 0 : $i > 205 ? 1 : "?") }')
    [[ $seen == "$1" ]]
}

# Takes a colour and a file.
expect_color() { has_color "$1" -i "$2" || fail "The middle of $2 is not $1 in RGB."; }

window_has_color() { has_color "$1" -f x11grab -draw_mouse 0 -window_id "$window" -i "$DISPLAY" 2>/dev/null; }

# Takes a pattern for a window's title, and gives the window the keyboard.
focus() {
    window=$(xdotool search --onlyvisible --limit 1 --name "$1") && xdotool windowfocus --sync "$window" 2>/dev/null
}

has_ended() { ! kill -0 "$1" 2>/dev/null; }

check_selftest() { wheatstone selftest; }

check_bench() {
    wheatstone bench --workload draws --scale 0.05 --size 160x90 --frames 3 | grep 'multiview / two-pass'
}

check_render() {
    local convert=(render "${films}立体 film.mp4" --layout sbs --scene flat)
    wheatstone "${convert[@]}" --mode left -o "${films}左 eye.y4m"
    expect_color 100 '左 eye.y4m'
    # Over the earlier file, and through a pipe, where Windows must not change line ends.
    wheatstone "${convert[@]}" --mode right -o '左 eye.y4m'
    expect_color 001 '左 eye.y4m'
    wheatstone "${convert[@]}" --mode right -o - | cmp - '左 eye.y4m'
}

# Leaves the film playing, for `close_window`.
check_window() {
    "${program[@]}" "${films}立体 film.mp4" --layout sbs --scene flat --mode left --size 640x360 </dev/null &
    player=$!
    eventually focus Wheatstone
    eventually window_has_color 100
    eventually window_has_color 010
    xdotool key m
    eventually window_has_color 001
}

close_window() {
    xdotool key Escape
    eventually has_ended "$player"
    wait "$player"
}

# From the film on F:, up to the list of drives, and into G:.
check_changing_drive() {
    make_film "$scratch/g/yellow.mp4" color=yellow:320x90:d=1
    # Until the list shows, the keys would go to the film.
    xdotool keydown ctrl key o
    eventually window_has_color 000
    xdotool keyup ctrl key --delay 300 Left Left g Return Return
    eventually window_has_color 110
}

# As when a file is dropped on the program, it gets a console of its own.
check_an_error_stays_on_screen() {
    wine start /wait /unix "${program[1]}" "${films}missing.mkv" </dev/null &
    local started=$!
    eventually focus 'wheatstone\.exe'
    sleep 5
    ! has_ended "$started" || fail "The console closed before its error could be read."
    xdotool key Return
    eventually has_ended "$started"
    ! wait "$started" || fail "A missing film was no failure."
}

check() { printf -- '-- %s, at %d s\n' "$1" "$SECONDS"; "check_$1"; }

check_the_program() {
    wheatstone --version | grep -E '^FFmpeg (7\.[1-9]|[89]|[1-9][0-9])'
    check selftest
    check render
    check bench
    check window
    [[ ${program[0]} != wine ]] || check changing_drive
    close_window
    [[ ${program[0]} != wine ]] || check an_error_stays_on_screen
}
