/**
 * The scripts run `onpts __complete WORD...`. It prints the candidates for the last word, one on each line, with a tab
 * before any description. If there are none the shell completes file names, unless the exit status is NO_FILES.
 */
export const COMPLETE_COMMAND = '__complete';
export const NO_FILES = 3;

export const COMPLETION_SCRIPTS: Record<string, string> = {
  bash: `_onpts() {
  local line=\${COMP_LINE:0:COMP_POINT} words output candidates
  read -ra words <<<"$line"
  [[ $line == *' ' ]] && words+=('')
  output=$(command onpts ${COMPLETE_COMMAND} "\${words[@]:1}" 2>/dev/null)
  (($? == ${NO_FILES})) && compopt +o default
  [[ $output ]] || return 0
  mapfile -t candidates <<<"$output"
  if ((\${#candidates[@]} > 1)) && [[ \${COMP_TYPE-} == 63 ]]; then
    # Readline only lists these, so they can carry their descriptions.
    COMPREPLY=("\${candidates[@]/$'\\t'/  -- }")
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
  command onpts ${COMPLETE_COMMAND} "\${(@)words[2,CURRENT]}" 2>/dev/null | while IFS=$'\\t' read -r word description; do
    description="\${word//:/\\\\:}\${description:+:$description}"
    if [[ $word == *: ]]; then open+=("$description"); else whole+=("$description"); fi
  done
  (($pipestatus[1] == ${NO_FILES})) && return 1
  if (($#whole + $#open)); then
    _describe onpts whole -- open -S ''
  else
    compset -P '(cwd:|file:|@)'
    _files
  fi
}
if [[ $funcstack[1] == _onpts ]]; then
  _onpts "$@"
else
  (($+functions[compdef])) || { autoload -Uz compinit && compinit -i -D; }
  compdef _onpts onpts
fi`,

  fish: `function __onpts_complete
    set -l current (commandline -ct)
    set -l candidates (command onpts ${COMPLETE_COMMAND} (commandline -opc)[2..] "$current" 2>/dev/null)
    test $status = ${NO_FILES}; and return
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete -c onpts -f -a '(__onpts_complete)'`,
};
