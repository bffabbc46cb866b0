// The pages of a report. `document.py` describes the data, whose strings are only ever shown, never evaluated.

#import "drawings.typ": charts, pictures, plot-map
#import "formulas.typ": formula
#import "style.typ": *
#import "tables.typ": form, ruled, signatures

#let logo-size = json(bytes(sys.inputs.logo))
#let chinese = report.language == "zh"

#let head = context {
  let pages = counter(page).final().first()
  let paging = report.paging.replace("{page}", str(here().page())).replace("{pages}", str(pages))
  set par(leading: 0.3em)
  block(stroke: (bottom: thin), inset: (bottom: 2mm), grid(
    columns: (1fr, 34mm),
    align: (left + bottom, right + bottom),
    fitted(report.number, full-width - 34mm, if report.number.len() > 150 { 6.5pt } else { 9pt }),
    text(size: 9pt, paging),
  ))
}

#let foot = {
  set text(size: 7pt, fill: grey)
  grid(columns: (1fr, auto), report.footer, text(font: sans, fill: red, report.watermarks.join(" · ")))
  sys.inputs.key
}

#let watermark = rotate(-35deg, {
  set text(font: sans, size: 72pt, fill: red.transparentize(88%), tracking: if chinese { 16pt } else { 4pt })
  align(center, report.watermarks.join(linebreak()))
})

#set document(title: report.title + " " + report.number)
#set page(
  paper: "a4",
  margin: (left: 21mm, right: 15mm, top: 25mm, bottom: 20mm),
  header: head,
  header-ascent: 5mm,
  footer: foot,
  foreground: if report.watermarks != () { watermark },
)
#set text(font: serif, size: 10pt, lang: report.language, fallback: false, ligatures: false, overhang: false)
#set text(top-edge: 0.8em, bottom-edge: -0.12em)
#set par(leading: 0.55em, spacing: 2.5mm)
// A box is not broken if a line can hold it.
#show: body => names.filter(name => name.clusters().len() <= 24).fold(body, (body, name) => {
  show name: box
  body
})
#show math.equation: set text(font: "New Computer Modern Math")
#show heading: set text(font: sans, weight: "regular")
#show heading.where(level: 1): set text(size: 19pt, tracking: if chinese { 2pt } else { 0.5pt })
#show heading.where(level: 1): set block(above: 3mm, below: 4mm)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(above: 6mm, below: 2.8mm)

#let clauses(part, size) = {
  set text(size: size)
  enum(spacing: 2mm, ..part.items.map(item => fitted(item, full-width - 8mm, size)))
}

#let notices(part) = block(width: full-width, stroke: (top: thin), inset: (top: 3mm), {
  block(text(font: sans, size: 9.5pt, part.notices_title))
  clauses(part.notices, 8.5pt)
  grid(
    columns: (auto, 1fr),
    row-gutter: 2mm,
    column-gutter: 4mm,
    ..for field in part.contacts { (text(font: sans, size: 8.5pt, field.label), fitted(field.text, 138mm, 8.5pt)) },
  )
})

#let cover(part) = context {
  // The longest names that the details allow still leave the cover on one page.
  let crowded = (part.station, ..part.fields.map(field => field.text)).join().clusters().len() > 230
  let size = if crowded { 7.5pt } else { 13pt }
  let logo = if logo-size != none {
    image(read("logo", encoding: none), width: logo-size.at(0) * 1mm, height: logo-size.at(1) * 1mm)
  }
  grid(
    columns: (60mm, 1fr),
    rows: 26mm,
    align: (center + horizon, right + horizon),
    text(size: 8pt, fill: luma(150), part.accreditation), logo,
  )
  v(1.5fr)
  align(center, {
    block(text(font: sans, size: 40pt, tracking: if chinese { 20pt } else { 1pt }, part.title))
    v(5mm)
    block(width: 115mm, text(size: 14pt, part.subject))
  })
  v(2fr)
  align(center, grid(
    columns: (34mm, 116mm),
    align: (left + bottom, center + bottom),
    row-gutter: if crowded { 1.5mm } else { 5mm },
    inset: (bottom: 2mm),
    stroke: (x, _) => if x == 1 { (bottom: thin) },
    ..for field in part.fields { (text(font: sans, size: 13pt, field.label), fitted(field.text, 116mm, size)) },
  ))
  v(2.5fr)
  align(center, {
    block(text(font: sans, fitted(part.station, full-width, if crowded { 9pt } else { 17pt })))
    text(size: 8pt, fill: luma(150), part.seal)
  })
  v(2fr)
  // Many notices take the back of the cover, as on most stations' own reports.
  if measure(notices(part)).height > if crowded { 45mm } else { 72mm } { pagebreak() }
  notices(part)
}

#let blocks = (
  Title: part => {
    pagebreak(weak: true)
    if part.above != "" { align(center, fitted(part.above, full-width, 12pt)) }
    align(center, heading(level: 1, part.text))
  },
  Heading: part => heading(level: 2, part.text),
  Paragraph: part => block(fitted(part.text, full-width, if part.small { 8pt } else { 9.5pt })),
  Clauses: part => clauses(part, 9.5pt),
  Table: ruled,
  Form: part => form(part, if chinese { 29mm } else { 33mm }),
  Formula: formula,
  Charts: charts,
  Map: plot-map,
  Signatures: signatures,
  Ending: part => block(above: 6mm, grid(
    columns: (1fr, auto, 1fr),
    column-gutter: 4mm,
    align: horizon,
    line(length: 100%, stroke: thin), text(font: sans, size: 9.5pt, part.text), line(length: 100%, stroke: thin),
  )),
)

#if report.cover != none { cover(report.cover) }
#for (part, next) in report.blocks.zip((..report.blocks.slice(1).map(part => part.block), none)) {
  let drawn = if part.block != "Pictures" { blocks.at(part.block)(part) }
  // A sentence stays with what it is about. Neither the places to sign nor the mark of the end stands alone.
  if part.block == "Pictures" {
    pictures(part, sticky: next == "Ending")
  } else if part.block == "Signatures" and next == "Ending" {
    block(sticky: true, above: 10mm, drawn)
  } else if part.block == "Form" and next == "Paragraph" {
    block(sticky: true, breakable: false, drawn)
  } else if (part.block == "Paragraph" and next in ("Map", "Table", "Clauses")) or next in ("Signatures", "Ending") {
    block(sticky: true, breakable: part.block != "Clauses", drawn)
  } else {
    drawn
  }
  // The signed sheet stands by itself.
  if part.block == "Signatures" and next == "Heading" { pagebreak() }
}
