if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "idyl"

" Where two rules match at one place, the later one wins.
syntax match idylTrigger "!"
syntax match idylOperator "\v\|\d+\||\|\>|::|\.\.|!\=|[-+*/%<>&^|~=?'@.]"
syntax match idylName "\K\k*"
syntax match idylFunction "\K\k*\ze("
syntax match idylProcess "^\K\k*\ze\s*::\@!"
syntax match idylProcess "\(\<process\s\+\)\@20<=\K\k*"
syntax match idylRest "_\k\@!"
syntax match idylNumber "\v\c(\d+(\.\d+|\.\.@!)?|\.\d+)(e[-+]?\d+)?((ms|s|hz|bpm|b)>)?"
syntax keyword idylKeyword catch each emit flow import in init module on pause process resume start stop
syntax region idylString start=+"+ end=+"+
syntax match idylComment "//.*\|\%^#!.*" contains=@Spell
syntax region idylComment start="/\*" end="\*/" contains=@Spell

syntax match idylStepOperator "\.\.\|[*/@_!?%:|.]" contained
syntax match idylStepWord "\v_@!\k(\k|[#^'-]|[./]\K@=|\d@1<=\.\d@=)*" contained
syntax match idylStepNumber "\v-?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?(_@!\k|[#^'-]|[_.]\k)@!" contained
syntax match idylStepRest "\v[~-](\k|[#^'-]|\.\d)@!" contained
syntax match idylStepComment "//.*" contained
syntax region idylPattern matchgroup=idylBacktick start="`" end="`" keepend contains=idylStep.*

" The same character opens and closes a pattern, so only the start of the file tells which it does.
syntax sync fromstart

highlight default link idylKeyword Keyword
highlight default link idylProcess Type
highlight default link idylFunction Function
highlight default link idylNumber Number
highlight default link idylString String
highlight default link idylComment Comment
highlight default link idylOperator Operator
highlight default link idylRest Special
highlight default link idylTrigger Special
highlight default link idylBacktick String
highlight default link idylStepWord String
highlight default link idylStepNumber idylNumber
highlight default link idylStepRest idylRest
highlight default link idylStepOperator idylOperator
highlight default link idylStepComment idylComment
