// Ruled tables, forms of labelled boxes, and the places to sign.

#import "formulas.typ": symbols
#import "style.typ": *

#let pad-x = 3.5pt

// A row stays on one page unless it may take more lines than this, and so does a short table.
#let most-lines = 36

#let all-words(cell) = if type(cell) == str { cell } else { cell.text + cell.note }

#let body-cell(cell, width, size) = {
  if type(cell) == str { return fitted(cell, width, size) }
  let words = fitted(cell.text, width, size)
  if cell.style == "struck" {
    strike(stroke: 0.45pt + red, offset: -0.33 * size, extent: 1.5pt, words)
  } else if cell.style == "minor" {
    text(fill: grey, words)
  } else if cell.style == "stressed" {
    text(font: sans, fill: red, words)
  } else {
    words
  }
  if cell.note != "" {
    linebreak()
    text(fill: grey, fitted(cell.note, width, size - 1pt))
  }
}

#let head-cell(column, size) = table.cell(fill: shade, align: center + horizon, breakable: false, {
  set text(font: sans, size: size)
  column.title
  if column.symbol + column.unit != "" { linebreak() }
  if column.symbol != "" [#symbols.at(column.symbol) ]
  if column.unit != "" [(#column.unit)]
})

// By their shares, except that the widest gives up to a third of its own to columns that hold a long name.
#let column-widths(part, size) = {
  let shares = part.columns.map(column => column.width).sum()
  let widths = part.columns.map(column => full-width * column.width / shares)
  let widest = widths.position(width => width == calc.max(..widths))
  let spare = widths.at(widest) / 3
  for (index, width) in widths.enumerate() {
    let held = part.rows.map(row => row.at(index)).filter(cell => cell in names)
    let lacking = calc.max(0, ..held.map(breadth)) * size * 0.8 + 2 * pad-x - width
    if lacking > 0pt and lacking <= spare {
      widths.at(index) += lacking
      widths.at(widest) -= lacking
      spare -= lacking
    }
  }
  widths
}

#let ruled(part) = {
  let (size, pad-y) = (dense: (7.5pt, 3.2pt), plain: (9pt, 4.5pt), roomy: (10pt, 6.5pt)).at(part.spacing)
  let widths = column-widths(part, size)
  let rooms = widths.map(width => width - 2 * pad-x)
  let height(row) = calc.max(..row.zip(rooms).map(((cell, room)) => lines(all-words(cell), room, size)))
  let heights = part.rows.map(height)
  set text(size: size)
  set par(leading: 0.5em)
  block(breakable: part.rows.len() > 11 or heights.sum(default: 0) > most-lines, table(
    columns: widths,
    align: part.columns.map(column => horizon + if column.align == "left" { left } else { center }),
    inset: (x: pad-x, y: pad-y),
    stroke: thin,
    table.header(..part.columns.map(column => head-cell(column, size))),
    ..for (row, height) in part.rows.zip(heights) {
      let placing = if height > most-lines { (breakable: true, align: top + left) } else { (breakable: false) }
      row.zip(rooms).map(((cell, room)) => table.cell(..placing, body-cell(cell, room, size)))
    },
  ))
}

#let pad-right(body) = box(inset: (right: 8mm), body)

#let form(part, label-width) = {
  let (size, pad) = (9.5pt, 5pt)
  let room(row) = full-width / row.len() - label-width - 2 * pad
  let heights = part.rows.map(row => calc.max(..row.map(field => lines(field.text, room(row), size))))
  set par(leading: 0.55em)
  set text(size: size)
  table(
    columns: (label-width, 1fr, label-width, 1fr),
    inset: (x: pad, y: if heights.sum() > 20 { 4pt } else { 6pt }),
    stroke: thin,
    ..for (row, height) in part.rows.zip(heights) {
      let span = if row.len() == 1 { 3 } else { 1 }
      for field in row {
        let entry = if field.stressed {
          block(inset: (y: 2mm), text(font: sans, fitted(field.text, room(row), 11.5pt)))
          v(5mm)
          align(right, pad-right(align(center, field.note)))
        } else {
          fitted(field.text, room(row), size)
        }
        (
          table.cell(fill: shade, align: center + horizon, text(font: sans, size: 9pt, field.label)),
          table.cell(colspan: span, align: horizon, breakable: height > most-lines, entry),
        )
      }
    },
  )
}

// A line to sign on, with the name in print beneath it.
#let signatures(part) = block(breakable: false, above: 12mm, below: 3mm, {
  let blank = box(width: 1fr, line(length: 100%, stroke: thin))
  let (count, gutter) = (part.roles.len(), 8mm)
  let width = (full-width - gutter * (count - 1)) / count
  grid(
    columns: (width,) * count,
    column-gutter: gutter,
    row-gutter: (1.8mm, 4.5mm),
    ..part.roles.map(role => [#text(font: sans, role.label) #blank]),
    ..part.roles.map(role => align(right, fitted(role.text, width, 9pt))),
    ..part.roles.map(_ => [#text(size: 9pt, part.date) #blank]),
  )
})
