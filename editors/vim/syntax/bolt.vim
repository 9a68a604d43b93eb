" Syntax of Bolt's Hex files (.hex) and proof scripts (.bolt).
if exists("b:current_syntax")
  finish
endif
syntax iskeyword @,48-57,_

syntax match boltNumber "\<\%(0x\x[0-9a-fA-F_]*\|\d[0-9_]*\%(\.\d\+\)\=\)\>"
syntax match boltOperator ":=\|==>\|=>\|\~"
syntax match boltType "\<\%(Real\|Int\|Bool\|byte\|Buffer\|bv\d\+\|u\d\+\)\>"
syntax match boltBuiltin "\<\%(min\|max\|abs\|pow2\|bitlen\|bitand\|bitor\|bitxor\|split\|join\|widen\|ite\|floor\|round\|clamp\|wrap\|code\|nearest\|exp\|log\|sqrt\|tanh\|erf\)\ze("
syntax keyword boltBoolean true false
syntax keyword boltKeyword as else forall if in let map reduce sum then where with

if expand("%:e") ==# "bolt"
  " A command starts its line, and the lines that continue it are indented.
  syntax match boltCommand "^\l[a-z-]*"
  syntax keyword boltKeyword at backward by copy first from giving init into lockstep movement overwritten template to
else
  syntax match boltDeclaration "^\s*\zs\%(accelerator\|mapping\|import\|hw-params\|app-params\|deriving\|assume\|caveat\|numeric\|fn\|def\|rule\)\>"
  syntax match boltDeclaration "^\s*\zs\%(buffer\|register\|command\|window\|bus\|input\|spec\|given\|ensure\|keep\|require\|mmio\|staging\|product\)\>"
  syntax match boltDeclaration "^\s*\zs\%(format\|proc\|unit\|token\|interlock\|resting\|allow\|stage\)\>"
  syntax match boltKeyword "^\s*\zs\%(value\|scale\|zero\|opaque\|ideal\|bits\|tolerance\|within\)\>"
  syntax match boltKeyword "\<\%(par-\)\=for\>"
  syntax keyword boltKeyword assert at because by fence fetch from hw_call idle invariant most of on pop push read rocc signed to var wait while write
endif

syntax region boltString start=+"+ end=+"+ oneline
syntax match boltComment "//.*" contains=@Spell

highlight default link boltBoolean Boolean
highlight default link boltBuiltin Function
highlight default link boltCommand Statement
highlight default link boltComment Comment
highlight default link boltDeclaration PreProc
highlight default link boltKeyword Keyword
highlight default link boltNumber Number
highlight default link boltOperator Operator
highlight default link boltString String
highlight default link boltType Type

let b:current_syntax = "bolt"
