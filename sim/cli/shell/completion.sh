# shellcheck shell=bash
# Completion of railhil for bash. 'railhil generate bash' prints this, and after it the two
# functions that it makes from the command table: _railhil_commands and _railhil_describe.

# Splits the line up to the cursor into `words`, at spaces alone: bash also splits at = : and @.
_railhil_split() {
    local rest=${COMP_LINE:0:COMP_POINT} piece i
    for ((i = 0; i <= COMP_CWORD; i++)); do
        piece=${COMP_WORDS[i]}
        if ((i == 0)) || [[ $rest == [[:space:]]* ]]; then
            words+=('')
        fi
        rest=${rest#"${rest%%[![:space:]]*}"}
        words[-1]+=${rest:0:${#piece}}
        rest=${rest:${#piece}}
    done
}

# Lists what can be injected into the scenario that the line names, as FAULT@.
_railhil_faults() {
    local word
    for word in "${operands[@]}"; do
        "${words[0]/#\~/$HOME}" faults --json -- "${word/#\~/$HOME}" 2>/dev/null |
            awk -F'"' '$2 == "modes" { catalogue = 1 }
                       $2 == "id" { print $4 "@" }
                       $2 == "target" { target = $4 }
                       $2 == "mode" && catalogue { print target ":" $4 "@" }'
    done
}

# Offers the lines of its input that start with `current`, less what bash takes for earlier words.
_railhil_offer() {
    local line
    while IFS= read -r line; do
        if [[ $line == "$current"* ]]; then
            COMPREPLY+=("${line:${#current}-${#tail}}")
        fi
    done
}

_railhil_value() {
    case $1 in
    yaml | file | folder)
        local -A filters=([yaml]='!*.[yY]*[mM][lL]' [file]='' [folder]='*')
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -o plusdirs -f -X "${filters[$1]}" -- "$tail")
        ;;
    fault)
        compopt -o nospace 2>/dev/null
        _railhil_offer < <(_railhil_faults)
        ;;
    words\ ?*) _railhil_offer < <(tr ' ' '\n' <<<"${1#words }") ;;
    esac
}

_railhil() {
    local tail=$2 words=() operands=() commands='' operand='' verbs='' wanted='' word
    local -A options=()
    COMPREPLY=()
    _railhil_split
    local current=${words[-1]}
    if ((${#words[@]} == 2)) || [[ ${words[1]} == help && ${#words[@]} == 3 ]]; then
        _railhil_commands
        _railhil_offer < <(tr ' ' '\n' <<<"$commands --help --version")
        return
    fi
    _railhil_describe "${words[1]}"
    for word in "${words[@]:2:${#words[@]}-3}"; do
        if [[ $word == --* ]]; then
            wanted=${options[$word]-}
            wanted=${wanted#flag}
        elif [[ -n $wanted ]]; then
            wanted=''
        else
            operands+=("$word")
        fi
    done
    if [[ $current == --*=* ]]; then
        wanted=${options[${current%%=*}]-nothing}
        current=${current#*=}
    fi
    if [[ -n $wanted ]]; then
        _railhil_value "$wanted"
    elif [[ $current == -* ]]; then
        _railhil_offer < <(printf '%s\n' "${!options[@]}")
    elif [[ -n $verbs && ${#operands[@]} == 0 ]]; then
        _railhil_offer < <(tr ' ' '\n' <<<"$verbs")
    else
        _railhil_value "$operand"
    fi
}

complete -F _railhil railhil
