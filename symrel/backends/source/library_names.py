"""Names that an exported function must not take, because a library has them.

A C compiler may put its own function in the place of one with such a name, without a word.
"""

import re

# math.h and complex.h with the C23 and GNU additions. Each comes with a suffix for each type.
_MATHEMATICS = r"""
    c?a?(sin|cos|tan)(h|pi)? atan2(pi)? sincos c?exp(2|10)?(m1)? c?log(2|10)?(p1)? log1p [il]?logb
    c?pow pow(10|n|r) [cr]?sqrt cbrt rootn compoundn hypot [cf]abs erfc? [lt]?gamma [jy][01n]
    ceil floor trunc l{0,2}(round|rint) roundeven nearbyint u?fromfpx? fmod modf remainder remquo
    drem frexp ldexp scalb(l?n)? significand copysign nan next(after|toward|up|down) fdim fma
    f(max|min)(mag|imum(_mag)?(_num)?)? (d|f|[df]\d+x?)(add|sub|mul|div|fma|sqrt) canonicalize
    totalorder(mag)? [gs]etpayload(sig)? carg cimag creal conj cproj finite signbit fpclassify
    is(inf|nan|finite|normal|subnormal|zero|signaling|canonical|eqsig|unordered)
    is(greater|less)(equal)? islessgreater
"""
# The rest of ISO C's functions, the others that compilers build in, and three of R's.
_OTHERS = r"""
    (float|double)_t signgam matherr fe(clear|raise|test)except fe[gs]et(round|env|exceptflag)
    feholdexcept feupdateenv u?(l{0,2}|imax)(abs|div) (is|to)w?(lower|upper) (is|to)ascii
    isw?(alnum|alpha|blank|cntrl|digit|graph|print|punct|space|xdigit)
    v?(f|s|sn|as|d)?w?(print|scan)f
    f?(put|get)w?(c|s|char) f(re)?open f(close|flush|read|write|seek|tell|eof|error) f[gs]etpos
    ungetc rewind clearerr perror remove rename setv?buf tmp(file|nam) (m|c|re|aligned_)alloc
    alloca free posix_memalign abort (at|quick_|at_quick_)?exit getenv system bsearch qsort s?rand
    random ato(f|i|ll?) strto(d|f|k|ld|u?ll?) mem(chr|cmp|c?cpy|pcpy|move|set) b(cmp|copy|zero)
    st[rp]n?(cpy|cat|cmp|casecmp|dup|len) str(r?chr|c?spn|pbrk|str|coll|xfrm|error|ftime|fmon)
    r?index ffs(l{0,2}|imax) (d|dc)?gettext exec(l|le|lp|v|ve|vp) v?fork (set|long)jmp signal
    (asc|c|diff|gm|local|mk)?time clock setlocale localeconv va_(start|end|arg|copy) offsetof
    beta c t
"""
_NAMES = re.compile(
    rf"({'|'.join(_MATHEMATICS.split())})([fl]|[df]\d+x?)?(_r)?"
    rf"|({'|'.join(_OTHERS.split())})(_unlocked)?"
)


def is_library_name(name: str) -> bool:
    return bool(_NAMES.fullmatch(name))
