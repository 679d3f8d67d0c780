#!/bin/sh
# Stands for Swift's driver, which cannot start the unpacked tools, when SwiftPM compiles a manifest.
set -e
frontend() { @FRONTEND@ "$@"; }
link() { @LINKER@ "$@"; }
quote() { printf "'%s'" "$(printf %s "$1" | sed "s/'/'\\\\''/g")"; }

case " $* " in *" -print-target-info "*)
    frontend -print-target-info
    exit
esac
left=$#
while [ "$left" -gt 0 ]; do
    word=$1
    shift
    left=$((left - 1))
    case $word in
    -o) output=$1 && shift && left=$((left - 1)) ;;
    -L | -Xlinker) shift && left=$((left - 1)) ;;
    -l* | -v | -Xfrontend) ;;
    *) set -- "$@" "$word" ;;
    esac
done
frontend -c -module-name main -diagnostic-style=llvm "$@" -o "$output.o"
link "$output.o" -o "$output.elf"
{
    echo '#!/bin/sh'
    printf 'exec'
    for word in @LOADER@ "$output.elf"; do printf ' %s' "$(quote "$word")"; done
    echo ' "$@"'
} > "$output"
chmod +x "$output"
