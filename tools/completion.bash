# shellcheck shell=bash
# Completion for giem's tools. It reads their --help, which comes from their option tables.
_giem() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices
    # Bash makes a word of the = in --format=edi.
    if [[ $word == = ]]; then
        word=
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if [[ $word == -* ]]; then
        choices=$("$1" --help | sed -En 's/^ +(-., )?(--[a-z-]+).*/\2/p')
    else
        choices=$("$1" --help | awk -F '[ ,=]+' -v option="$option" '
            /^ +-/ && ($2 == option || $3 == option) {
                choices = $2 ~ /^--/ ? $3 : $4
                if (gsub(/\|/, " ", choices)) print choices
            }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _giem giem-{diff,export,fields,hint,invert,model,mt,plot,run,sens,solve,tensor,vint}
