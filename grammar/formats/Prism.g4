// PRISM's language of models and of properties. After a change, run grammar/generate.sh.
//
// The letters of the logic are names to the lexer; PrismFile gives them their types in a file of properties.
grammar Prism;

options { superClass = BoundedParser; }

tokens { FUNCTION, QUERY, EVENTUALLY, UNTIL }

// A file is read a declaration at a time.
declaration : modelType=MODEL_TYPE | definition | GLOBAL variable | module | rewards | INIT expression ENDINIT | SYSTEM STRING? system ENDSYSTEM ;
property    : definition | (STRING COLON)? expression ;

definition  : (CONST (TYPE | OLD_TYPE)? | OLD_TYPE | FORMULA) NAME (EQUAL expression)? SEMICOLON
            | LABEL STRING EQUAL expression SEMICOLON
            ;

module      : MODULE name=NAME (EQUAL source=NAME OPEN_LIST renaming (COMMA renaming)* CLOSE_LIST | (variable | command)*) ENDMODULE ;
renaming    : NAME EQUAL NAME ;
variable    : NAME COLON (OPEN_LIST low=expression DOTS high=expression CLOSE_LIST | TYPE) (INIT initial=expression)? SEMICOLON ;
command     : action expression ARROW (update | choice (PLUS choice)*) SEMICOLON ;
action      : OPEN_LIST NAME? CLOSE_LIST ;
choice      : expression COLON update ;
update      : TRUE | assignment (AND assignment)* ;
assignment  : OPEN NAME PRIME EQUAL expression CLOSE ;

rewards     : REWARDS STRING? reward* ENDREWARDS ;
reward      : action? expression COLON expression SEMICOLON ;

system      : interleaved (PARALLEL interleaved)* ;
interleaved : partial (INTERLEAVE partial)* ;
partial     : component (OR OPEN_LIST actions CLOSE_LIST OR component)? ;
component   : (NAME | OPEN system CLOSE) relabelling* ;
relabelling : DIVIDE OPEN_BLOCK actions CLOSE_BLOCK | OPEN_BLOCK NAME LESS MINUS NAME (COMMA NAME LESS MINUS NAME)* CLOSE_BLOCK ;
actions     : NAME (COMMA NAME)* ;

// Operators of one level form a flat list, so a long sum needs no deep recursion.
expression  : implication (QUESTION implication COLON expression)? ;
implication : equivalence (IMPLIES implication)? ;
equivalence : disjunction (IFF disjunction)* ;
disjunction : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
negation    : NOT negation | equality ;
equality    : comparison ((EQUAL | UNEQUAL) comparison)* ;
comparison  : sum ((LESS | AT_MOST | GREATER | AT_LEAST) sum)* ;
sum         : product ((PLUS | MINUS) product)* ;
product     : power ((TIMES | DIVIDE) power)* ;
power       : signed (POWER power)? ;
signed      : MINUS signed | primary ;

primary     : (NUMBER | TRUE | FALSE | NAME | STRING)                  # atom
            | FUNCTION OPEN argument (COMMA argument)* CLOSE          # call
            | OPEN path CLOSE                                         # bracketed
            | QUERY structure? NAME? relation? OPEN_LIST path filter* CLOSE_LIST # query
            ;

// A sign names the operator of a filter.
argument    : expression | PLUS | AND | OR ;
structure   : OPEN_BLOCK expression CLOSE_BLOCK ;
relation    : EQUAL QUESTION | (LESS | AT_MOST | GREATER | AT_LEAST) sum ;
filter      : OPEN_BLOCK expression CLOSE_BLOCK ;

// What R asks about, such as C<=10, I=5 or S, reads as an expression.
path        : prefixed (UNTIL interval? prefixed)? ;
prefixed    : EVENTUALLY interval? prefixed | expression ;
interval    : (LESS | AT_MOST | GREATER | AT_LEAST | EQUAL) time | OPEN_LIST expression COMMA expression CLOSE_LIST ;
time        : timeProduct ((PLUS | MINUS) timeProduct)* ;
timeProduct : primary ((TIMES | DIVIDE) primary)* ;

MODEL_TYPE  : 'ctmc' | 'stochastic' | 'dtmc' | 'probabilistic' | 'mdp' | 'nondeterministic' | 'pta' | 'pomdp' | 'popta' | 'smg' | 'csg' | 'ctmdp' | 'lts' ;
TYPE        : 'int' | 'double' | 'bool' ;
OLD_TYPE    : 'rate' | 'prob' ;
CONST       : 'const' ;
FORMULA     : 'formula' ;
LABEL       : 'label' ;
GLOBAL      : 'global' ;
MODULE      : 'module' ;
ENDMODULE   : 'endmodule' ;
REWARDS     : 'rewards' ;
ENDREWARDS  : 'endrewards' ;
INIT        : 'init' ;
ENDINIT     : 'endinit' ;
SYSTEM      : 'system' ;
ENDSYSTEM   : 'endsystem' ;
TRUE        : 'true' ;
FALSE       : 'false' ;

ARROW       : '->' ;
IFF         : '<=>' ;
IMPLIES     : '=>' ;
INTERLEAVE  : '|||' ;
PARALLEL    : '||' ;
OR          : '|' ;
AND         : '&' ;
NOT         : '!' ;
EQUAL       : '=' ;
UNEQUAL     : '!=' ;
LESS        : '<' ;
AT_MOST     : '<=' ;
GREATER     : '>' ;
AT_LEAST    : '>=' ;
PLUS        : '+' ;
MINUS       : [\-\u2212] ;
TIMES       : '*' ;
DIVIDE      : '/' ;
POWER       : '^' ;
QUESTION    : '?' ;
COMMA       : ',' ;
COLON       : ':' ;
SEMICOLON   : ';' ;
DOTS        : '..' ;
OPEN        : '(' ;
CLOSE       : ')' ;
OPEN_LIST   : '[' ;
CLOSE_LIST  : ']' ;
OPEN_BLOCK  : '{' ;
CLOSE_BLOCK : '}' ;

// The escapes are the typographic forms that come with text pasted from a paper.
PRIME       : ['\u2019\u2032] ;
STRING      : ["\u201C] ~["\u201D\r\n]* ["\u201D] ;
NUMBER      : (DIGITS ('.' DIGITS)? | '.' DIGITS) ([eE] [+\-]? DIGITS)? ;
NAME        : [a-zA-Z_] [a-zA-Z_0-9]* ;
SPACE       : [\p{White_Space}\u001A\u200B\uFEFF]+ -> skip ;
LINE_COMMENT: '//' ~[\r\n]* -> skip ;
UNKNOWN     : . ;

fragment DIGITS : [0-9]+ ;
