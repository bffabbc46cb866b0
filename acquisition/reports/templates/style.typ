// Type, rules and measures that every part shares. The fonts have no bold, so rank is shown by face, size and shade.

#let serif = "Noto Serif SC"
#let sans = "Noto Sans SC"
#let full-width = 174mm
#let thin = 0.4pt + luma(70)
#let thick = 0.9pt + black
#let shade = luma(240)
#let grey = luma(75)
#let red = rgb(176, 24, 24)

#let report = json(bytes(sys.inputs.document))

// Chinese breaks anywhere by itself.
#let word = regex("[^ \\n\\u{4E00}-\\u{9FFF}]{4,}")
#let narrow = regex("[0-9a-ln-vx-z.,:;/()_-]")

// At most, in ems. Measuring every cell would take longer than the rest of the report.
#let breadth(letters) = 1.05 * letters.clusters().len() - 0.45 * letters.matches(narrow).len()

// A name is set smaller, down to this share of its size, before it is broken.
#let least-share = 0.7
// Other scripts break only between words, and a name of one letter would match everywhere.
#let names = report.names.filter(name => name.clusters().len() > 1 and name.contains(regex("\\p{Han}")))

// Text in a box of this width. A word too long for the box may break anywhere, as a serial number must.
#let fitted(words, width, size) = {
  if words in names and breadth(words) * size * least-share <= width {
    return box(text(size: calc.min(size, width / breadth(words)), words))
  }
  let (ems, done) = (width / size, 0)
  text(size: size, {
    if words.len() > ems {
      for found in words.matches(word).filter(found => breadth(found.text) > ems) {
        [#words.slice(done, found.start)#found.text.clusters().join(box())]
        done = found.end
      }
    }
    [#words.slice(done)]
  })
}

// The lines that text takes in a box of this width, if every letter is wide.
#let lines(words, width, size) = calc.ceil(words.codepoints().len() * size / width) + words.matches("\n").len()
