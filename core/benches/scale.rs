//! Large and endless work: how memory and time grow, and how soon a run stops when it is cancelled.
//! It fails if a figure is past its bound. Run it with `cargo bench --bench scale`.

use std::ops::ControlFlow;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use uriel_core::maude::File;
use uriel_core::workbench::find;
use uriel_core::{Budget, Cancel, Error, Library, Location, Recording, Style};

/// That of the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MOST_MEGABYTES: usize = 200;
const MOST_GROWTH: f64 = 20.0;
const MOST_DELAY: Duration = Duration::from_millis(100);

const LIBRARY: &str = r#"Library(format: 1, name: "scale",
    operators: [Operator(syntax: "_ & _", precedence: 60, axioms: [Assoc, Comm])],
    equations: ["spin(?x) -> spin(s(?x))", "down(?n) -> down(eval(?n - 1)) if ?n > 0"],
    laws: [
        Law(name: "zero", rule: "0 + ?a -> ?a"),
        Law(name: "grow", rule: "?a -> s(?a)"),
        Law(name: "start", rule: "a -> spin(a)"),
        Law(name: "push", rule: "n(?t, ?k) -> n(c(?t, ?k), eval(?k - 1)) if ?k > 0", provided: ["ok(?k)"]),
        Law(name: "split", rule: "?a & ?b -> ?a if ?a = ?b"),
    ],
)"#;

const CLOCK: &str = "mod CLOCK is protecting NAT . sort Clock . op at : Nat Nat -> Clock . op stop : Nat -> Clock .
    vars M N : Nat . rl at(M, N) => at(N, (M + N) rem 1000003) . endm";

const STACK: &str = "mod STACK is protecting NAT . sort S . op z : -> S . ops c n : S Nat -> S .
    var T : S . var K : Nat . rl n(T, s K) => n(c(T, K), K) . endm";

fn maude(text: &str, budget: &Budget) -> Result<(), Error> {
    File::from_text(text, "scale.maude", budget)?.run(budget, |_| ControlFlow::Continue(()));
    Ok(())
}

fn megabytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem >> 20)
}

/// The most that the process holds while it does the work.
fn peak(what: &str, work: impl FnOnce() -> Result<(), Error> + Send) -> Result<bool, Error> {
    let (start, mut most) = (Instant::now(), 0);
    std::thread::scope(|scope| {
        let worker = scope.spawn(work);
        while !worker.is_finished() {
            most = most.max(megabytes());
            std::thread::sleep(Duration::from_millis(10));
        }
        worker.join().expect("the work does not panic")
    })?;
    println!("{what:52} {most:5} MB in {:.1?}", start.elapsed());
    Ok(most <= MOST_MEGABYTES)
}

fn memory(library: &Library) -> Result<bool, Error> {
    let budget = Budget::default().without_time_limit();
    let pairs = "fmod PAIRS is protecting NAT . sort Pair . op p : Nat Nat -> Pair . op go : Nat Pair -> Pair .
        vars K M N : Nat . eq go(0, p(M, N)) = p(M, N) . eq go(s K, p(M, N)) = go(K, p(N, M)) . endfm
        red go(100000000, p(1, 2)) .";
    Ok(peak("10^8 rewrites by equations, RON", || library.term("down(100000000)", &budget).map(drop))?
        & peak("10^8 rewrites by equations, Maude", || maude(pairs, &budget))?
        & peak("10^8 rewrites by a rule, Maude", || maude(&format!("{CLOCK} rew [100000000] at(0, 1) ."), &budget))?)
}

/// A balanced tree of `g` on this many sums with zero.
fn wide(leaves: std::ops::Range<usize>) -> String {
    let middle = leaves.start + leaves.len() / 2;
    match leaves.len() {
        1 => format!("0 + {}", leaves.start),
        _ => format!("g({}, {})", wide(leaves.start..middle), wide(middle..leaves.end)),
    }
}

/// The quickest of three runs counts.
fn growth(what: &str, size: usize, work: impl Fn(usize) -> Result<(), Error>) -> Result<bool, Error> {
    let mut times = [Duration::MAX; 2];
    for (index, size) in [size / 10, size].into_iter().enumerate().cycle().take(6) {
        let start = Instant::now();
        work(size)?;
        times[index] = times[index].min(start.elapsed());
    }
    let ratio = times[1].div_duration_f64(times[0]);
    println!("{what:52} {:>8.0?}, {ratio:.1} times as long as a tenth of it", times[1]);
    Ok(ratio <= MOST_GROWTH)
}

fn sizes(library: &Library) -> Result<bool, Error> {
    let (budget, root) = (Budget::default(), Location::root());
    let rewrite = |strategy: &str, term: String| {
        let strategy = library.strategy(strategy)?;
        let first = strategy.run(&library.term(&term, &budget)?, &root, &budget)?.next().expect("it has a result")?;
        assert!(!library.print(first.term(), Style::Ascii)?.contains('+'));
        Ok(())
    };
    let deep = |levels| format!("{}0 + z{}", "s(".repeat(levels), ")".repeat(levels));
    let replay = |count| {
        let steps = r#"Step(apply: "add_com"),"#.repeat(count);
        let text = format!(r#"Development(format: 1, libraries: ["arithmetic"], start: "a + b", steps: [{steps}])"#);
        assert!(Recording::from_text(&text, "scale.ron")?.replay(&budget)?.first_fault().is_none());
        Ok(())
    };
    Ok(growth("once, on 250,000 sums side by side", 250_000, |size| rewrite("once(zero)", wide(0..size)))?
        & growth("topDown, 1,000,000 levels deep", 1_000_000, |size| rewrite("topDown(zero)", deep(size)))?
        & growth("repeat(!topDown), 60,000 steps", 60_000, |size| rewrite("repeat(!topDown(zero))", wide(0..size)))?
        & growth("repeat, building a term in 500,000 rounds", 500_000, |size| {
            rewrite("repeat(push)", format!("n(z, {size})"))
        })?
        & growth("search, building a term in 200,000 rounds", 200_000, |size| {
            maude(&format!("{STACK} search n(z, {size}) =>! n(T, 1) ."), &budget)
        })?
        & growth("replay of 60,000 steps", 60_000, replay)?)
}

/// The work is cancelled at several moments, and calls `stopped` once it has its answer. The longest wait counts.
fn delay(what: &str, work: impl Fn(&Budget, &mut dyn FnMut()) -> Result<(), Error> + Sync) -> bool {
    let wait = |milliseconds| {
        let cancel = Cancel::default();
        let budget = Budget::default().with_cancel(cancel.clone());
        std::thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let mut stopped = None;
                let _ = work(&budget, &mut || stopped = Some(Instant::now()));
                stopped.unwrap_or_else(Instant::now)
            });
            std::thread::sleep(Duration::from_millis(milliseconds));
            assert!(!worker.is_finished(), "{what} is not endless");
            let cancelled = Instant::now();
            cancel.cancel();
            worker.join().expect("the work does not panic") - cancelled
        })
    };
    let longest = [30, 300, 700, 1500].into_iter().map(wait).max().unwrap_or_default();
    println!("{:52} {longest:>8.1?} to stop", format!("cancel {what}"));
    longest <= MOST_DELAY
}

fn cancelling(library: &Library) -> Result<bool, Error> {
    let (root, mut is_quick) = (Location::root(), true);
    let soup = (0..60).map(|number| format!("c{number}")).collect::<Vec<_>>().join(" & ");
    for (text, term) in [("repeat(grow)", "a"), ("grow* ; fail", "a"), ("start", "a"), ("split", &soup)] {
        let (strategy, term) = (library.strategy(text)?, library.term(term, &Budget::default())?);
        is_quick &= delay(&format!("`{text}`"), |budget, stopped| {
            let mut run = strategy.run(&term, &root, budget)?;
            run.by_ref().for_each(drop);
            stopped();
            Ok(())
        });
    }
    for command in ["rew at(0, 1)", "search at(0, 1) =>* stop(N)"] {
        is_quick &= delay(&format!("`{command}`"), |budget, stopped| {
            File::from_text(&format!("{CLOCK} {command} ."), "scale.maude", budget)?.run(budget, |_| {
                stopped();
                ControlFlow::Continue(())
            });
            Ok(())
        });
    }
    let (term, goal) = (library.term("f(b, c, d)", &Budget::default())?, library.predicate("is(z)")?);
    Ok(is_quick & delay("a search for a goal", |budget, _| Ok(find(library, &term, &root, &goal, budget).map(drop)?)))
}

fn main() -> Result<ExitCode, Error> {
    let library = Library::from_text(LIBRARY, "scale.ron")?;
    // Memory comes first, since an allocator may keep what later work frees.
    let is_within = memory(&library)? & sizes(&library)? & cancelling(&library)?;
    Ok(if is_within { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
