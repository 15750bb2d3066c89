// The .spn language; docs/language.md explains it. After a change, run grammar/generate.sh.
//
// Every decision needs one token of lookahead, so the generated parser never runs ANTLR's adaptive prediction, which is slow to
// start. The price is that a few rules accept more than the language does; SyntaxBuilder refuses the rest in its own words.
grammar Spn;

// These words are not reserved. TokenReader makes a keyword of a name where it can only start a statement.
tokens { MODULE, PART, REQUIRE }

// FileParser goes through the statements of a file or a block itself, so that it can go on after a faulty one.
model       : declaration* EOF ;
declaration : statement | (loop | module) declaration* '}' ;
loop        : FOR NAME IN range '{' ;
module      : MODULE NAME formals? '{' ;
formals     : '(' (item (',' item)*)? ')' ;

// A replaced parameter or a chosen measure, and a timing outside any model.
setting     : item EOF ;
loneTiming  : timing EOF ;

statement   : definitions | places | transition | parts | requirement | include ;
definitions : keyword=(PARAM | LET | MEASURE) definition (',' definition)* ;
definition  : reference '=' expression (TILDE timing)? ;
places      : PLACE item (',' item)* ;
item        : reference ('=' expression)? ;
parts       : PART part (',' part)* ;
part        : reference '=' NAME arguments? ;
requirement : REQUIRE expression ;
include     : INCLUDE STRING ;

transition  : TRANSITION reference TILDE timing ':' inputs=arcs? ARROW outputs=arcs? clause* ;
timing      : NAME arguments? ;
arcs        : term (PLUS term)* ;

// The last factor is the place, or a sum of terms, which is read as an expression.
term        : ALL? primary (TIMES primary)* ;

clause      : WHEN expression
            | INHIBIT term (',' term)*
            | MEMORY NAME
            | RESETS reference (',' reference)*
            ;

// Operators of one level form a flat list, so a sum of thousands of terms needs no deep recursion.
expression  : conjunction (OR conjunction)* ;
conjunction : comparison (AND comparison)* ;
comparison  : sum ((EQUAL | UNEQUAL | LESS | AT_MOST | GREATER | AT_LEAST) sum)* ;
sum         : product ((PLUS | MINUS) product)* ;
product     : unary ((TIMES | DIVIDE) unary)* ;
unary       : (PLUS | MINUS | NOT | ALL) unary
            | primary (POWER unary)?
            ;
primary     : NUMBER '.'?
            | TRUE
            | FALSE
            | INF
            | STRING
            | HASH reference
            | NAME (arguments | index+ member* | member+)?
            | '(' expression ')'
            | '[' (expression (',' expression)*)? ']'
            ;

reference   : NAME index* member* ;
member      : '.' NAME index* ;
index       : '[' expression ']' ;
range       : expression '..' expression ;
arguments   : '(' (argument (',' argument)*)? ')' ;

// Only a plain name may stand before '=', '=>' or 'in'.
argument    : value ('=' value)? ;
value       : expression (MAPS_TO expression | IN expression ('..' expression)?)? ;

PARAM       : 'param' ;
PLACE       : 'place' ;
LET         : 'let' ;
TRANSITION  : 'transition' ;
MEASURE     : 'measure' ;
INCLUDE     : 'include' ;
FOR         : 'for' ;
IN          : 'in' ;
WHEN        : 'when' ;
INHIBIT     : 'inhibit' ;
RESETS      : 'resets' ;
MEMORY      : 'memory' ;
ALL         : 'all' ;
TRUE        : 'true' ;
FALSE       : 'false' ;

// The escapes are the typographic forms that come with text pasted from a paper.
INF         : 'inf' | '\u221E' ;
ARROW       : DASH '>' | [\u2192\u2794\u27F6] ;
MAPS_TO     : '=>' | [\u21A6\u21D2] ;
TILDE       : [~\u02DC\u223C] ;
OR          : '||' | '\u2228' ;
AND         : '&&' | '\u2227' ;
NOT         : [!\u00AC] ;
EQUAL       : '==' ;
UNEQUAL     : '!=' | '\u2260' ;
LESS        : '<' ;
AT_MOST     : '<=' | [\u2264\u2A7D] ;
GREATER     : '>' ;
AT_LEAST    : '>=' | [\u2265\u2A7E] ;
PLUS        : '+' ;
MINUS       : DASH ;
TIMES       : [*\u00D7\u2217\u22C5] ;
DIVIDE      : [/\u00F7\u2215] ;
POWER       : '^' ;
HASH        : '#' ;
ASSIGN      : '=' ;
COMMA       : ',' ;
COLON       : ':' ;
DOTS        : '..' ;
DOT         : '.' ;
OPEN        : '(' ;
CLOSE       : ')' ;
OPEN_LIST   : '[' ;
CLOSE_LIST  : ']' ;
OPEN_BLOCK  : '{' ;
CLOSE_BLOCK : '}' ;

NUMBER      : DIGITS ('.' DIGITS)? EXPONENT? | '.' DIGITS EXPONENT? | DIGITS '.' EXPONENT ;

// The input is UTF-16, so a letter beyond the basic plane arrives as two surrogates.
NAME        : [\p{L}_\uD800-\uDFFF] [\p{L}\p{M}\p{Nd}_\uD800-\uDFFF]* ;
STRING      : '"' ~["\r\n]* '"' | [\u201C\u201D\u201E] ~["\u201C\u201D\r\n]* ["\u201C\u201D] ;

SPACE       : [\p{White_Space}\u001A\u200B\u200E\u200F\u2060\uFEFF]+ -> skip ;
LINE_COMMENT: '//' ~[\r\n\u2028\u2029]* -> channel(HIDDEN) ;
COMMENT     : '/*' COMMENT_TEXT '*'+ '/' -> channel(HIDDEN) ;

// No rule accepts these; they exist so that the message can name the slip.
OPEN_COMMENT: '/*' COMMENT_TEXT '*'* ;
OPEN_STRING : '"' ~["\r\n]* | [\u201C\u201D\u201E] ~["\u201C\u201D\r\n]* ;
ELLIPSIS    : '...' | '\u2026' ;
UNKNOWN     : . ;

fragment COMMENT_TEXT : (~'*' | '*'+ ~[*/])* ;
fragment DASH         : [\-\u2010-\u2014\u2212] ;
fragment DIGITS       : [0-9]+ ;
fragment EXPONENT     : [eE] ('+' | DASH)? DIGITS ;
