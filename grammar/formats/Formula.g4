// The expressions of GreatSPN, PIPE and ORIS, which differ in their functions and in a few signs. After a change, run grammar/generate.sh.
//
// FormulaTokens gives a word or a sign the type that it has in the tool at hand, so one token of lookahead decides everything here.
// Each reader refuses what its tool does not have.
grammar Formula;

options { superClass = BoundedParser; }

tokens { FUNCTION, CAPACITY, WHEN, EVER, IN, NOT_IN, IS, GIVEN, STEP, OPEN_TUPLE, CLOSE_TUPLE }

formula     : expression SEMICOLON? EOF ;

// The marking update of ORIS.
assignments : assignment ((COMMA | SEMICOLON) assignment?)* EOF ;
assignment  : NAME EQUAL expression ;

// A colour class of GreatSPN, such as: circular c{1..N} is Near + {a, b} is Far
colourClass : colours (PLUS colours)* EOF ;
colours     : NAME* FUNCTION? OPEN_BLOCK expression (DOTS expression | (COMMA expression)+)? CLOSE_BLOCK (IS subclass=NAME)? ;

// Operators of one level form a flat list, so a long sum needs no deep recursion.
expression  : implication (IFF implication)* ;
implication : disjunction (IMPLIES disjunction)* ;
disjunction : conjunction (OR conjunction)* ;
conjunction : negation (AND negation)* ;
negation    : NOT negation | comparison ;
comparison  : sum ((EQUAL | UNEQUAL | LESS | AT_MOST | GREATER | AT_LEAST | IN | NOT_IN) sum)* ;
sum         : product ((PLUS | MINUS) product)* ;

// A factor may follow without a sign: 2 P{...}, 2<x>, Exp[-3 x].
product     : signed ((TIMES | DIVIDE | MODULO) signed | power)* ;
signed      : (PLUS | MINUS) signed | power ;
power       : stepped (POWER stepped)* ;
stepped     : STEP* primary (NEXT | PREVIOUS)* ;

primary     : NUMBER DOT?                                                             # number
            | (NAME | THIS)                                                           # name
            | HASH (NAME | OPEN words (COMMA words)? CLOSE)                           # count
            | CAPACITY OPEN words CLOSE                                               # capacity
            | FUNCTION (OPEN list CLOSE | OPEN_LIST list CLOSE_LIST | index)          # call
            | OPEN expression CLOSE                                                   # bracketed
            | OPEN_LIST expression CLOSE_LIST                                         # predicate
            | OPEN_TUPLE list CLOSE_TUPLE                                             # tuple
            | cases                                                                   # choice
            ;

index       : OPEN_BLOCK expression (GIVEN expression)? CLOSE_BLOCK ;
cases       : (WHEN expression COLON expression SEMICOLON)* EVER expression SEMICOLON ;
list        : expression (COMMA expression)* ;

// PIPE's ids may be digits or hold spaces.
words       : ~(COMMA | CLOSE)+ ;

IFF         : '<->' ;
IMPLIES     : '->' ;
OR          : '||' | '|' ;
AND         : '&&' | '&' ;
NOT         : [!~] ;
EQUAL       : '==' | '=' ;
UNEQUAL     : '!=' | '/=' | '<>' ;
LESS        : '<' ;
AT_MOST     : '<=' ;
GREATER     : '>' ;
AT_LEAST    : '>=' ;
NEXT        : '++' ;
PREVIOUS    : '--' ;
PLUS        : '+' ;
MINUS       : [\-\u2212] ;
TIMES       : '*' ;
DIVIDE      : '/' ;
MODULO      : '%' ;
POWER       : '^' ;
HASH        : '#' ;
COMMA       : ',' ;
COLON       : ':' ;
SEMICOLON   : ';' ;
DOTS        : '..' ;
DOT         : '.' ;
OPEN        : '(' ;
CLOSE       : ')' ;
OPEN_LIST   : '[' ;
CLOSE_LIST  : ']' ;
OPEN_BLOCK  : '{' ;
CLOSE_BLOCK : '}' ;

// In the filter of a tuple, one of its colours: @, @[1], @C[0].
THIS        : '@' NAME? ('[' DIGITS ']')? ;
NUMBER      : DIGITS ('.' DIGITS)? EXPONENT? | '.' DIGITS EXPONENT? | DIGITS '.' EXPONENT ;
NAME        : LETTER (LETTER | [0-9'])* ;
SPACE       : [\p{White_Space}\u200B\uFEFF]+ -> skip ;
UNKNOWN     : . ;

fragment LETTER   : [a-zA-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u2070-\u214F\u2C00-\u2FFF\u3005-\uFEFE\uFF00-\uFFDC] ;
fragment DIGITS   : [0-9]+ ;
fragment EXPONENT : [eE] [+\-]? DIGITS ;
