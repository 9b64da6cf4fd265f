//! The `.pds` text of each member of each family.

use std::fmt::Write as _;

/// One run of 2ⁿ⁺¹ − 1 steps: 2ⁿ⁺¹ classes, and about as many levels.
pub fn doubling(n: usize) -> String {
    let halves: String = (0..n).map(|i| format!("p X{} -a-> p X{i} X{i}\n", i + 1)).collect();
    format!("init p X{n}\n{halves}p X0 -a-> p\n")
}

/// An unbounded stack of bits, of which a silent run reads the `n`th: 2ⁿ + 2 classes.
pub fn window(n: usize) -> String {
    let mut text = String::from("init p Z\n");
    for top in ["0", "1", "Z"] {
        _ = write!(text, "p {top} -0-> p 0 {top}\np {top} -1-> p 1 {top}\np {top} -peek-> s{n} {top}\n");
    }
    for (above, below) in (2..=n).zip(1..) {
        _ = write!(text, "s{above} 0 -> s{below}\ns{above} 1 -> s{below}\ns{above} Z -> s1 Z\n");
    }
    text + "s1 1 -one-> end\n"
}

/// A counter that silent runs test modulo the first `n` primes: their product + 2 classes.
pub fn residues(n: usize) -> String {
    let mut text = String::from("init p Z\np A -inc-> p A A\np Z -inc-> p A Z\n");
    for prime in (2usize..).filter(|&m| (2..m).all(|d| m % d != 0)).take(n) {
        _ = write!(text, "p A -mod{prime}-> r{prime}_0 A\np Z -mod{prime}-> r{prime}_0 Z\n");
        (0..prime).for_each(|i| _ = writeln!(text, "r{prime}_{i} A -> r{prime}_{}", (i + 1) % prime));
        _ = writeln!(text, "r{prime}_0 Z -zero-> end Z");
    }
    text
}

/// `window` with a visible pop. Infinite, since the bottom is as far away as the stack is high.
pub fn peek(n: usize) -> String {
    window(n) + "p 0 -pop-> p\np 1 -pop-> p\np Z -empty-> p Z\n"
}

/// `peek` with a silent flush, so that nothing is ever far away. Still infinite.
pub fn peek_reset(n: usize) -> String {
    peek(n) + "p 0 -reset-> flush\np 1 -reset-> flush\nflush 0 -> flush\nflush 1 -> flush\nflush Z -> p Z\n"
}

/// `residues` with a visible decrement. Its silent cycles close only after the product of the primes.
pub fn gauge(n: usize) -> String {
    residues(n) + "p A -dec-> p\n"
}

/// Each recursive call is followed by 2ⁿ⁺¹ − 1 steps of work. Infinite, with no short loop.
pub fn unwinding(n: usize) -> String {
    let halves: String = (0..n).map(|i| format!("p X{} -work-> p X{i} X{i}\n", i + 1)).collect();
    format!("init p M Z\np M -call-> p M X{n}\np M -return-> p\np Z -done-> p Z\n{halves}p X0 -work-> p\n")
}

/// One call with `n` results. The stack never holds more than two symbols.
pub fn dispatch(n: usize) -> String {
    let results: String = (0..n).map(|i| format!("p A -a{i}-> q{i}\nq{i} Z -b{i}-> p A Z\n")).collect();
    format!("init p A Z\n{results}")
}

/// One run of 2ⁿ⁺¹ − 1 steps, and then a counter whose height never shows. It is finite.
pub fn then_idle(n: usize) -> String {
    let run: String = (0..n).map(|i| format!("p X{} -a-> p X{i} X{i}\n", i + 1)).collect();
    format!("init p X{n} Z\np X0 -a-> p\n{run}p Z -b-> p A Z\np A -b-> p A A\np A -b-> p\n")
}

/// A loop around a silent choice among n actions, as a dispatcher has. It has n + 1 classes.
pub fn fan(n: usize) -> String {
    let cases: String = (0..n).map(|i| format!("s Z -> s{i} Z\ns{i} Z -a{i}-> s Z\n")).collect();
    format!("init s Z\n{cases}")
}

/// It stores any word over 0, 1 and n markers, and then reads one of 2ⁿ places in it. Step i pops silently past the next
/// marker i if it reads 0, and past the one after that if it reads 1. It is finite, but its quotient grows very fast.
pub fn search_tree(n: usize) -> String {
    let letters = Vec::from_iter(
        ["0".to_owned(), "1".to_owned()].into_iter().chain((1..=n).map(|step| format!("a{step}"))),
    );
    let mut text = String::from("init p Z\n");
    for top in letters.iter().map(String::as_str).chain(["Z"]) {
        letters.iter().for_each(|letter| _ = writeln!(text, "p {top} -{letter}-> p {letter} {top}"));
        _ = writeln!(text, "p {top} -go-> q1 {top}");
    }
    for step in 1..=n {
        let marker = &letters[1 + step];
        for top in &letters {
            _ = write!(text, "q{step} {top} -0-> f{step} {top}\nq{step} {top} -1-> g{step} {top}\n");
            _ = match top == marker {
                true => write!(text, "f{step} {top} -> q{}\ng{step} {top} -> f{step}\n", step + 1),
                false => write!(text, "f{step} {top} -> f{step}\ng{step} {top} -> g{step}\n"),
            };
        }
    }
    text + &format!("q{} 1 -yes-> end 1\n", n + 1)
}
