// Photos, bar charts and the map of the sampling plan. The last two read well from a black-and-white printer.

#import "style.typ": *

#let faint = 0.3pt + luma(205)
#let limit-stroke = (paint: red, thickness: 1pt)
#let mean-stroke = (paint: black, thickness: 0.8pt, dash: "dashed")

// Content with its centre, or the middle of one side, at a point.
#let at(x, y, body, side: center) = {
  let shift = if side == center { 20mm } else if side == right { 40mm } else { 0mm }
  place(dx: x - shift, dy: y - 5mm, box(width: 40mm, height: 10mm, align(side + horizon, body)))
}

#let chart(part, whole-width) = {
  let (margin, height) = (10mm, 36mm)
  let width = whole-width - margin
  let slot = width / part.bars.len()
  let bar-width = calc.min(slot * 0.7, 16mm)
  let y(mark) = height * (1 - mark.at)
  let lines = ((part.limit, limit-stroke), (part.mean, mean-stroke)).filter(((mark, _)) => mark != none)
  let key = lines.map(((mark, stroke)) => [#box(baseline: -2.5pt, line(length: 7mm, stroke: stroke)) #mark.text])
  set text(font: sans, size: 7.5pt)
  pad(left: margin, stack(
    spacing: 2mm,
    align(center, text(size: 8.5pt, part.title)),
    align(center, key.join(h(5mm))),
    box(width: width, height: height + 3.5mm, {
      for tick in part.ticks {
        place(dy: y(tick), line(length: width, stroke: faint))
        at(-1.2mm, y(tick), tick.text, side: right)
      }
      for (index, bar) in part.bars.enumerate() {
        at(slot * (index + 0.5), height + 2.4mm, str(index + 1))
        if bar != none {
          let shape = rect(width: bar-width, height: height * bar.at, fill: luma(218), stroke: thin)
          place(dx: slot * (index + 0.5) - bar-width / 2, dy: y(bar), shape)
          at(slot * (index + 0.5), height - 2.4mm, text(size: 7pt, bar.text))
        }
      }
      for (mark, stroke) in lines { place(dy: y(mark), line(length: width, stroke: stroke)) }
      place(rect(width: width, height: height, stroke: thin))
    }),
    align(center, part.axis),
  ))
}

#let charts(part) = block(breakable: false, above: 5mm, {
  let (count, gutter) = (part.charts.len(), 5mm)
  let width = (full-width - gutter * (count - 1)) / count
  grid(columns: (width,) * count, column-gutter: gutter, ..part.charts.map(each => chart(each, width)))
})

#let picture(part) = {
  let (width, height) = part.size_mm.map(side => side * 1mm)
  if part.jpeg == none {
    rect(width: width, height: height, stroke: thin, align(center + horizon, text(size: 9pt, fill: red, part.absent)))
  } else {
    image(read(part.jpeg, encoding: none), width: width, height: height)
  }
}

// With `sticky`, the last row stays with what follows.
#let pictures(part, sticky: false) = {
  let (rows, width) = (part.pictures.chunks(2), 84mm)
  for (number, row) in rows.enumerate(start: 1) {
    block(breakable: false, sticky: sticky and number == rows.len(), below: 4mm, width: 100%, align(center, grid(
      columns: (width,) * row.len(),
      column-gutter: full-width - 2 * width,
      row-gutter: 2mm,
      ..row.map(each => align(bottom, picture(each))),
      ..row.map(each => fitted(each.caption, width, 9pt)),
    )))
  }
}

#let sign(section, strip: 3mm) = (
  depth: circle(radius: 0.7mm, fill: black),
  straw: rect(width: 1.1mm, height: strip, fill: luma(130), stroke: thin),
  soil: rect(width: 2mm, height: 2mm, fill: white, stroke: thick),
  moisture: polygon.regular(vertices: 3, size: 2.6mm, fill: white, stroke: 0.7pt + black),
).at(section)

#let plot-map(part) = block(breakable: false, above: 4mm, {
  let (margin, height) = (13mm, 72mm)
  let width = full-width - margin - 4mm
  let band = height * part.pass_width
  set text(font: sans, size: 7.5pt)
  pad(left: margin, right: 4mm, stack(
    spacing: 2.5mm,
    align(center, part.legend.pairs().map(((section, name)) => [#box(sign(section)) #name]).join(h(7mm))),
    box(width: width, height: height + 4mm, {
      for pass in part.passes {
        place(dy: height * pass.at - band / 2, rect(width: width, height: band, fill: luma(247), stroke: faint))
        at(-1.5mm, height * pass.at, pass.text, side: right)
      }
      for tick in part.metres {
        place(dx: width * tick.at, line(angle: 90deg, length: height + 1mm, stroke: faint))
        at(width * tick.at, height + 3mm, tick.text)
      }
      place(rect(width: width, height: height, stroke: thick))
      at(-10.5mm, height / 2, rotate(-90deg, part.across_axis))
      for spot in part.places {
        let (x, y) = (width * spot.along, height * spot.across)
        let label = text(size: 6.5pt, spot.text)
        at(x, y, sign(spot.section, strip: calc.max(band, 2.5mm)))
        let in-the-way(other) = other.along > spot.along and width * other.along < x + 7mm and (
          calc.abs(height * other.across - y) < if other.section == "straw" { band / 2 + 1mm } else { 2mm }
        )
        if spot.section == "depth" {
          at(x, y - 2.2mm, label)
        } else if part.places.any(in-the-way) {
          at(x - 1.5mm, y, label, side: right)
        } else {
          at(x + 1.5mm, y, label, side: left)
        }
      }
    }),
    align(center, part.along_axis),
  ))
})
