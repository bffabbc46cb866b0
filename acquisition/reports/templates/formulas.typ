// The formulas of clause 6, each followed by the trial's own numbers.

#import "style.typ": sans

#let symbols = (
  depth: $a_i$,
  surface: $M_(d i)$,
  buried: $M_(g i)$,
  long: $M_(b i)$,
  chop: $F_(n i)$,
  deviation: $M_(g i) - overline(M)$,
  total: $G_i$,
  clods: $G_(d i)$,
  crushed: $G_i - G_(d i)$,
  empty: $m_0$,
  wet: $m_1$,
  dry: $m_2$,
  moisture: $w$,
  by-volume: $theta$,
  wet-basis: $w'$,
)

#let added(terms) = terms.map(term => $#term$).join($+$)
#let over(top, bottom) = $display(frac(#top, #bottom))$

// Each takes the numbers, and gives lines.
#let formulas = (
  by-volume: n => ($w = over(theta, rho) = over(#n.reading, #n.density) = #n.result thin %$,),
  wet-basis: n => (
    $w = over(100 thin w', 100 - w') = over(100 times #n.reading, 100 - #n.reading) = #n.result thin %$,
  ),
  oven: n => (
    $w = over(m_1 - m_2, m_2 - m_0) times 100 = over(#n.wet - #n.dry, #n.dry - #n.empty) times 100
    = #n.result thin %$,
  ),
  moisture-mean: n => ($overline(w) = \(#added(n.terms)\) div #n.count = #n.result thin %$,),
  depth: n => (
    $sum a_i = #added(n.terms) = #n.total$,
    $a = over(sum a_i, 11) = over(#n.total, 11) = #n.result "cm"$,
  ),
  chop-point: n => (
    $F_(n #n.point) = over(M_(d #n.point) + M_(g #n.point) - M_(b #n.point), M_(d #n.point) + M_(g #n.point)) times 100
    = over(#n.surface + #n.buried - #n.long, #n.surface + #n.buried) times 100 = #n.result thin %$,
  ),
  chop: n => ($overline(F)_n = over(sum F_(n i), 6) = over(#added(n.terms), 6) = #n.result thin %$,),
  buried-mean: n => ($overline(M) = over(sum M_(g i), 6) = over(#added(n.terms), 6) = #n.result "g"$,),
  uniformity: n => (
    $H_s = display((1 - frac(1, overline(M)) sqrt(frac(sum (M_(g i) - overline(M))^2, 5)))) times 100
    = display((1 - frac(1, #n.mean) sqrt(frac(#n.squares, 5)))) times 100 = #n.result thin %$,
  ),
  crushing: n => (
    $C = over(sum (G_i - G_(d i)), sum G_i) times 100 = over(#added(n.crushed), #added(n.soil)) times 100
    = over(#n.crushed_total, #n.soil_total) times 100 = #n.result thin %$,
  ),
)

#let formula(part) = block(breakable: false, above: 3mm, below: 3mm, grid(
  columns: (34mm, 1fr),
  column-gutter: 2mm,
  align: horizon,
  text(font: sans, size: 8.5pt, part.caption),
  {
    // Inline formulas may break between lines. Their true height is kept, so that fractions do not touch.
    set text(size: 9.5pt, top-edge: "bounds", bottom-edge: "bounds")
    set par(leading: 2mm)
    formulas.at(part.name)(part.numbers).join(linebreak())
  },
))
