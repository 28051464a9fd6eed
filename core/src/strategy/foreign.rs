//! What the usual names of Stratego, Elevate and Kiama mean here. A name that is spelt alike often means something else.

/// The names, in lower case, and what to write for them.
#[rustfmt::skip]
const MEANINGS: [(&[&str], &str); 31] = [
    (&["id", "idle"], "write `skip`"),
    (&["not"], "write `fails s`"),
    (&["test", "where"], "write `succs s`"),
    (&["topdown", "alltopdown"], "to run a strategy at every place, parents first, write `td`"),
    (&["bottomup", "allbottomup"], "to run a strategy at every place, children first, write `bu`"),
    (&["oncetd"], "to run a strategy once, at an outermost place, write `topDown`"),
    (&["oncebu"], "to run a strategy once, at an innermost place, write `bottomUp`"),
    (&["everywhere", "everywheretd"], "write `td` with `try`, as in `td(try(s))`"),
    (&["everywherebu", "tryall"], "for one pass from the leaves, wherever a strategy succeeds, write `once`"),
    (&["alltd"], "write `rec X. s <+ all(X)`"),
    (&["allbu"], "write `rec X. all(X) <+ s`"),
    (&["sometd"], "write `rec X. s <+ some(X)`"),
    (&["somebu"], "write `rec X. some(X) <+ s`"),
    (&["manytd"], "write `rec X. s ; all(try(X)) <+ some(X)`"),
    (&["manybu"], "write `rec X. some(X) ; try(s) <+ s`"),
    (&["downup"], "write `rec X. s ; all(X) ; s`"),
    (&["spinetd"], "write `rec X. s ; try(one(X))`"),
    (&["spinebu"], "write `rec X. try(one(X)) ; s`"),
    (&["leaves"], "write `rec X. if one(skip) then all(X) else s`"),
    (&["isleaf"], "write `all(fail)`"),
    (&["attempt"], "write `try`"),
    (&["normalize"], "write `normalise`, or for one normal form `repeat(!topDown(s))`"),
    (&["innermost2"], "write `innermostEff`"),
    (&["seq", "andthen"], "write `s ; t`"),
    (&["lchoice", "leftchoice"], "write `s <+ t`"),
    (&["choice"], "write `s | t`"),
    (&["child"], "write `at(0, s)`; children are counted from 0"),
    (&["body", "argument", "function"], "write `at(1, s)`, with the number of the child, from 0"),
    (&["map"], "write `all`"),
    (&["loop", "while"], "write `repeat(c ; s)`"),
    (&["doloop", "dowhile"], "write `s ; repeat(c ; s)`"),
];

/// `TopDown` is a slip for our own `topDown`, while `topdown` and `top_down` are Stratego's.
pub(super) fn hint(name: &str) -> Option<&'static str> {
    let plain = name.replace(['_', '-'], "").to_lowercase();
    let is_slip = ["TopDown", "BottomUp"].contains(&name);
    MEANINGS.iter().find(|(names, _)| names.contains(&plain.as_str()) && !is_slip).map(|(_, hint)| *hint)
}
