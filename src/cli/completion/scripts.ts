/** The scripts run `onpts __complete WORD...`, which prints a candidate for the last word, a tab and a description. */
export const COMPLETE_WORD = '__complete';

/** With no candidate, each shell completes file names. */
export const COMPLETION_SCRIPTS: Record<string, string> = {
  bash: `_onpts() {
  local line=\${COMP_LINE:0:COMP_POINT} words candidates
  read -ra words <<<"$line"
  [[ $line == *' ' ]] && words+=('')
  mapfile -t candidates < <(command onpts ${COMPLETE_WORD} "\${words[@]:1}" 2>/dev/null)
  if ((\${#candidates[@]} > 1)) && [[ \${COMP_TYPE-} == 63 ]]; then
    # Readline only lists these, so they can carry their descriptions.
    COMPREPLY=("\${candidates[@]/$'\\t'/  }")
  else
    # Readline starts a new word at a colon.
    COMPREPLY=("\${candidates[@]%%$'\\t'*}")
    [[ $COMP_WORDBREAKS == *:* && \${words[-1]} == *:* ]] && COMPREPLY=("\${COMPREPLY[@]#*:}")
    [[ \${COMPREPLY[*]} == *: ]] && compopt -o nospace
  fi
  return 0
}
complete -o default -F _onpts onpts`,

  zsh: `#compdef onpts
_onpts() {
  local -a whole open
  local word description
  command onpts ${COMPLETE_WORD} "\${(@)words[2,CURRENT]}" 2>/dev/null | while IFS=$'\\t' read -r word description; do
    if [[ $word == *: ]]; then open+=("\${word//:/\\\\:}:$description"); else whole+=("\${word//:/\\\\:}:$description"); fi
  done
  if (($#whole + $#open)); then
    _describe onpts whole -- open -S ''
  else
    compset -P '(cwd|file):'
    _files
  fi
}
if [[ $funcstack[1] == _onpts ]]; then _onpts "$@"; else compdef _onpts onpts; fi`,

  fish: `function __onpts_complete
    set -l current (commandline -ct)
    set -l candidates (command onpts ${COMPLETE_WORD} (commandline -opc)[2..] "$current" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete -c onpts -f -a '(__onpts_complete)'`,
};
