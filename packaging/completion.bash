# shellcheck shell=bash
# The program knows its own commands and flags. Where it offers nothing, bash offers file names.

_dasdfs() {
    local program=${1/#\~\//$HOME/} words=("${COMP_WORDS[@]:1:COMP_CWORD}")
    local name=${program##*/}
    if [[ $name == *.dasdfs ]]; then
        program=dasdfs
        words=("${name%.dasdfs}" "${words[@]}")
    fi
    mapfile -t COMPREPLY < <("$program" help --complete "${words[@]}" 2>/dev/null)
}

complete -o default -F _dasdfs dasdfs mount.dasdfs mkfs.dasdfs fsck.dasdfs
