//! How LaTeX sets a character beyond ASCII with only its base fonts and `amssymb`.

use unicode_normalization::UnicodeNormalization;

/// Each sign, and then its command in mathematics.
const SIGNS: &str = "\
    ¬ lnot ∧ land ∨ lor ⇒ Rightarrow ⇐ Leftarrow ⇔ Leftrightarrow ⟹ Longrightarrow ⟸ Longleftarrow \
    ⟺ Longleftrightarrow → rightarrow ← leftarrow ↔ leftrightarrow ⟶ longrightarrow ⟵ longleftarrow \
    ⟷ longleftrightarrow ↦ mapsto ⟼ longmapsto ↑ uparrow ↓ downarrow ↕ updownarrow ⇑ Uparrow ⇓ Downarrow ↗ nearrow \
    ↘ searrow ↙ swarrow ↖ nwarrow ↪ hookrightarrow ↩ hookleftarrow ↠ twoheadrightarrow ↞ twoheadleftarrow \
    ↣ rightarrowtail ⇝ rightsquigarrow ↝ rightsquigarrow ⇀ rightharpoonup ⇌ rightleftharpoons ⇄ rightleftarrows \
    ⇉ rightrightarrows ⇛ Rrightarrow ⊸ multimap \
    ≠ neq ≤ leq ≥ geq ⩽ leqslant ⩾ geqslant ≪ ll ≫ gg ≡ equiv ≈ approx ≃ simeq ≅ cong ∼ sim ≍ asymp ≐ doteq \
    ≜ triangleq ∝ propto ≺ prec ≻ succ ≼ preccurlyeq ≽ succcurlyeq ⪯ preceq ⪰ succeq ≲ lesssim ≳ gtrsim ∈ in ∉ notin \
    ∋ ni ⊂ subset ⊃ supset ⊆ subseteq ⊇ supseteq ⊊ subsetneq ⊋ supsetneq ⊏ sqsubset ⊐ sqsupset ⊑ sqsubseteq \
    ⊒ sqsupseteq ⊢ vdash ⊣ dashv ⊨ vDash ⊧ models ⊩ Vdash ∣ mid ∥ parallel ‖ Vert ⋈ bowtie ⊲ lhd ⊳ rhd ⊴ unlhd \
    ⊵ unrhd ◁ lhd ▷ rhd \
    ± pm ∓ mp × times ÷ div · cdot ⋅ cdot ∗ ast ⋆ star ★ bigstar ∘ circ • bullet ∙ bullet ∪ cup ∩ cap ⊎ uplus \
    ⊔ sqcup ⊓ sqcap ∖ setminus ⊕ oplus ⊖ ominus ⊗ otimes ⊘ oslash ⊙ odot ⊞ boxplus ⊠ boxtimes ⊻ veebar ⊼ barwedge \
    ⋉ ltimes ⋊ rtimes ≀ wr ⋄ diamond ◇ Diamond ◊ lozenge □ Box ▯ Box ■ blacksquare ∎ blacksquare △ triangle \
    ▽ triangledown ○ bigcirc † dagger ‡ ddagger \
    ∀ forall ∃ exists ∄ nexists ⊤ top ⊥ bot ⟂ perp ∅ emptyset ∞ infty ∂ partial ∇ nabla √ surd ∑ Sigma ∏ Pi ∐ amalg \
    ∫ smallint ⋀ bigwedge ⋁ bigvee ⋂ bigcap ⋃ bigcup ⨆ bigsqcup ∁ complement ∠ angle ∴ therefore ∵ because ⟨ langle \
    ⟩ rangle ⌊ lfloor ⌋ rfloor ⌈ lceil ⌉ rceil ⌜ ulcorner ⌝ urcorner … ldots ⋯ cdots ⋮ vdots ℓ ell ℘ wp ℵ aleph \
    ℏ hbar ð eth ♭ flat ♮ natural ♯ sharp ♠ spadesuit ♣ clubsuit ♡ heartsuit ♢ diamondsuit ✓ checkmark § mathsection \
    ¶ mathparagraph £ mathsterling ¥ yen ® circledR \
    α alpha β beta γ gamma δ delta ε varepsilon ϵ epsilon ζ zeta η eta θ theta ϑ vartheta ι iota κ kappa λ lambda \
    μ mu ν nu ξ xi π pi ϖ varpi ρ rho ϱ varrho σ sigma ς varsigma τ tau υ upsilon φ varphi ϕ phi χ chi ψ psi ω omega \
    Γ Gamma Δ Delta ∆ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega";

/// The Greek letters that look like Latin ones have no command.
const LOOKALIKES: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"];

#[rustfmt::skip]
const OTHERS: [(char, &str); 43] = [
    ('ß', r"\ss"), ('æ', r"\ae"), ('Æ', r"\AE"), ('œ', r"\oe"), ('Œ', r"\OE"), ('ø', r"\o"), ('Ø', r"\O"), ('ı', r"\i"),
    ('ł', r"\normalfont\l"), ('Ł', r"\normalfont\L"), ('đ', r"\stroked{.25em}d"), ('Đ', r"\stroked{0em}D"),
    ('Ð', r"\stroked{0em}D"), ('ħ', r"\stroked{0em}h"), ('¡', "!`"), ('¿', "?`"), ('“', r"\normalfont``"),
    ('”', r"\normalfont''"), ('„', r"\normalfont,\kern-.1em,"), ('‚', ","), ('‘', r"\normalfont`"), ('’', "'"), ('′', "'"),
    ('«', r"$\scriptstyle\ll$"), ('»', r"$\scriptstyle\gg$"), ('‹', r"$\scriptstyle<$"), ('›', r"$\scriptstyle>$"),
    ('–', r"\normalfont--"), ('—', r"\normalfont---"), ('−', "-"), ('‐', "-"), ('\u{ad}', r"\-"), ('°', r"$^\circ$"),
    ('⁄', "/"), ('∕', "/"), ('≔', r"$:=$"), ('≙', r"$\mathrel{\widehat=}$"), ('∸', r"$\mathbin{\dot-}$"),
    ('⟦', r"$[\![$"), ('⟧', r"$]\!]$"), ('⧺', r"$\mathbin{+\!\!+}$"), ('€', r"\stroked{0em}C"),
    ('©', r"\normalfont\ooalign{\hfil c\hfil\crcr$\bigcirc$}"),
];

/// Each combining mark, with what sets it. The typewriter font lacks some.
#[rustfmt::skip]
const ACCENTS: [(char, &str); 15] = [
    ('\u{300}', r"\`"), ('\u{301}', r"\'"), ('\u{302}', r"\^"), ('\u{303}', r"\~"), ('\u{304}', r"\="), ('\u{306}', r"\u"),
    ('\u{307}', r"\normalfont\."), ('\u{308}', r#"\""#), ('\u{30a}', r"\r"), ('\u{30b}', r"\normalfont\H"),
    ('\u{30c}', r"\v"), ('\u{323}', r"\d"), ('\u{326}', r"\textcommabelow"), ('\u{327}', r"\c"), ('\u{328}', r"\ogonek"),
];

/// `None` for a character of another script.
pub(super) fn glyph(c: char) -> Option<String> {
    if c.is_ascii() {
        return (c.is_alphanumeric() || "+-=()/.,!:'".contains(c)).then(|| c.to_string());
    }
    let other = || OTHERS.iter().find(|(known, _)| *known == c).map(|(_, command)| format!("{{{command}}}"));
    let lookalike = || LOOKALIKES[0].chars().zip(LOOKALIKES[1].chars()).find(|(greek, _)| *greek == c);
    let listed = sign(c).map(|sign| format!("${sign}$")).or_else(other).or_else(|| Some(lookalike()?.1.to_string()));
    listed.or_else(|| accented(c)).or_else(|| variant(c))
}

fn sign(c: char) -> Option<String> {
    let after = SIGNS.split_once(c).filter(|_| !c.is_ascii())?.1;
    after.split_whitespace().next().map(|command| format!("\\{command}"))
}

/// A letter with marks, or a relation that is struck through.
fn accented(c: char) -> Option<String> {
    let parts: Vec<char> = std::iter::once(c).nfd().collect();
    match *parts.as_slice() {
        [relation @ ('<' | '>'), '\u{338}'] => Some(format!("$\\not{relation}$")),
        [relation, '\u{338}'] => Some(format!("$\\not{}$", sign(relation)?)),
        [greek, '\u{301}'] if let Some(letter) = sign(greek) => Some(format!("$\\acute{letter}$")),
        [letter, ref marks @ ..] if !marks.is_empty() && sign(letter).is_none() => {
            let command = |mark: char| ACCENTS.iter().find(|(known, _)| *known == mark).map(|(_, command)| command);
            // TeX cannot put one accent on another.
            let (above, below): (Vec<char>, Vec<char>) = marks.iter().partition(|mark| **mark < '\u{316}');
            let base = if letter == 'i' && !above.is_empty() { r"\i".to_owned() } else { glyph(letter)? };
            match (above.as_slice(), below.as_slice()) {
                (&[mark], []) | ([], &[mark]) => Some(format!("{{{}{{{base}}}}}", command(mark)?)),
                (&[above], &[below]) => {
                    Some(format!("{{{}{{\\relax{{{}{{{base}}}}}}}}}", command(below)?, command(above)?))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// Plainer characters in another style: `ℕ`, `x²`, `ﬁ` or `½`.
fn variant(c: char) -> Option<String> {
    let parts = Some(std::iter::once(c).nfkc().collect::<Vec<_>>()).filter(|parts| *parts != [c])?;
    let plain: String = parts.iter().map(|&part| glyph(part)).collect::<Option<_>>()?;
    let is_capital = matches!(parts[..], ['A'..='Z']);
    Some(match c {
        'ℂ' | 'ℍ' | 'ℕ' | 'ℙ' | 'ℚ' | 'ℝ' | 'ℤ' | '𝔸'..='𝕐' => format!("$\\mathbb{{{plain}}}$"),
        'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' | '𝒜'..='𝓩' if is_capital => {
            format!("$\\mathcal{{{plain}}}$")
        }
        'ℭ' | 'ℌ' | 'ℑ' | 'ℜ' | 'ℨ' | '𝔄'..='𝔷' => format!("$\\mathfrak{{{plain}}}$"),
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => format!("\\textsubscript{{{plain}}}"),
        '¹' | '²' | '³' | 'ª' | 'º' | '™' | '⁰'..='ⁿ' | 'ʰ'..='ˤ' | 'ᴬ'..='ᵡ' | 'ᶜ'..='ᶻ' => {
            format!("\\textsuperscript{{{plain}}}")
        }
        _ => plain,
    })
}
