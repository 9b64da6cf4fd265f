//! Scaling families with known answers, as text.

use std::fmt::Write as _;
use std::io;

use fastrand::Rng;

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

/// In `.aut` form: `1000 · copies` states, each a copy of one of 1000, with three moves each.
pub fn planted(copies: usize, out: &mut impl io::Write) -> io::Result<()> {
    let mut rng = Rng::with_seed(0);
    let mut any_move = || (rng.char('a'..='c'), rng.usize(..1000));
    let moves: Vec<_> = (1..=1000).map(|next| [('a', next % 1000), any_move(), any_move()]).collect();
    writeln!(out, "des (0,{},{})", 3000 * copies, 1000 * copies)?;
    for state in 0..1000 * copies {
        for (action, target) in moves[state % 1000] {
            writeln!(out, "({state},\"{action}\",{})", target + 1000 * rng.usize(..copies))?;
        }
    }
    Ok(())
}

/// An `.aut` file with 1000 silent paths of `length` states. The last state of each has three visible moves,
/// and the others have one of them. Each move leads to any place of its path.
///
/// # Errors
/// If the writer fails.
pub fn stuttering(length: usize, out: &mut impl io::Write) -> io::Result<()> {
    let mut rng = Rng::with_seed(0);
    let mut any_move = || (rng.char('a'..='b'), rng.usize(..1000));
    let moves: Vec<_> = (1..=1000).map(|next| [('a', next % 1000), any_move(), any_move()]).collect();
    writeln!(out, "des (0,{},{})", 1000 * (2 * length + 1), 1000 * length)?;
    for state in 0..1000 * length {
        let mut own = &moves[state / length][..];
        let is_last = state % length == length - 1;
        if !is_last {
            writeln!(out, "({state},\"c\",{})", state + 1)?;
            own = std::slice::from_ref(&own[rng.usize(..3)]);
        }
        for (action, path) in own {
            writeln!(out, "({state},\"{action}\",{})", path * length + rng.usize(..length))?;
        }
    }
    Ok(())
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

/// Any word can be pushed, but only copies of one word of `n` letters show their number. Infinite.
pub fn password(n: usize) -> String {
    let mut text = String::from("init p Z\n");
    for top in ["A", "B", "Z"] {
        _ = write!(text, "p {top} -a-> p A {top}\np {top} -b-> p B {top}\np {top} -go-> c0 {top}\n");
    }
    let mut rng = Rng::with_seed(1);
    for (index, next) in (0..n).zip((1..n).chain([0])) {
        let arrow = if next == 0 { "-tick->" } else { "->" };
        _ = writeln!(text, "c{index} {} {arrow} c{next}", rng.char('A'..='B'));
    }
    text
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

/// The rules of a counter in which each step can also fail. So no move is forced, and no target is far away.
const FAILING_COUNTER: &str = "p A -a-> p A A\np A -a-> dead A\n";

/// Rules by which `state` pops the symbol `Xn` in about 2ⁿ⁺¹ steps, each of which can also fail.
pub(crate) fn long_pop(state: &str, n: usize) -> String {
    let rules = |i: usize| {
        let halves = i.checked_sub(1).map_or(String::new(), |lower| format!(" X{lower} X{lower}"));
        format!("{state} X{i} -a-> {state}{halves}\n{state} X{i} -a-> dead X{i}\n")
    };
    (0..=n).map(rules).collect()
}

/// A counter that takes about 2ⁿ⁺¹ steps to count down by one. It is infinite.
pub fn slow_counter(n: usize) -> String {
    format!("init p A Z\np A -a-> p X{n}\np Z -a-> p Z\n{FAILING_COUNTER}{}", long_pop("p", n))
}

/// A counter whose bottom looks like any other height for about 2ⁿ⁺¹ steps. It is infinite.
pub fn hidden_bottom(n: usize) -> String {
    let bottom = format!("p Z -a-> p X{n} W\np Z -a-> dead Z\np W -a-> p W\n");
    format!("init p A Z\np A -a-> p\n{bottom}{FAILING_COUNTER}{}", long_pop("p", n))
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
