// Ruled tables, forms of labelled boxes, and the places to sign.

#import "formulas.typ": symbols
#import "style.typ": *

#let pad-x = 3.5pt

#let with-note(main, note, width, size) = {
  main
  if note != "" {
    linebreak()
    text(fill: grey, fitted(note, width, size - 1pt))
  }
}

#let body-cell(cell, width, size) = {
  if type(cell) == str {
    return table.cell(breakable: tall(cell), fitted(cell, width, size))
  }
  let words = fitted(cell.text, width, size)
  let styled = if cell.style == "struck" {
    strike(stroke: 0.45pt + red, offset: -0.33 * size, extent: 1.5pt, words)
  } else if cell.style == "minor" {
    text(fill: grey, words)
  } else if cell.style == "stressed" {
    text(font: sans, fill: red, words)
  } else {
    words
  }
  table.cell(breakable: tall(cell.text + cell.note), with-note(styled, cell.note, width, size))
}

#let head-cell(column, size) = table.cell(fill: shade, align: center + horizon, breakable: false, {
  set text(font: sans, size: size)
  column.title
  if column.symbol + column.unit != "" { linebreak() }
  if column.symbol != "" [#symbols.at(column.symbol) ]
  if column.unit != "" [(#column.unit)]
})

#let brief(cell) = {
  let words = if type(cell) == str { cell } else { cell.text + cell.note }
  words.len() < 200 and words.matches("\n").len() < 3
}

#let ruled(part) = {
  let (size, pad-y) = (dense: (7.5pt, 3.2pt), plain: (9pt, 4.5pt), roomy: (10pt, 8.5pt)).at(part.spacing)
  let shares = part.columns.map(column => column.width).sum()
  let widths = part.columns.map(column => full-width * column.width / shares)
  set text(size: size)
  set par(leading: 0.5em)
  // A short table stays on one page.
  let short = part.rows.len() <= 11 and part.rows.flatten().all(brief)
  block(breakable: not short, table(
    columns: widths,
    align: part.columns.map(column => horizon + if column.align == "left" { left } else { center }),
    inset: (x: pad-x, y: pad-y),
    stroke: thin,
    table.header(..part.columns.map(column => head-cell(column, size))),
    ..for row in part.rows {
      row.zip(widths).map(((cell, width)) => body-cell(cell, width - 2 * pad-x, size))
    },
  ))
}

#let form(part, label-width) = {
  let (size, pad) = (9.5pt, 5pt)
  set par(leading: 0.55em)
  set text(size: size)
  table(
    columns: (label-width, 1fr, label-width, 1fr),
    inset: (x: pad, y: if part.rows.flatten().all(brief) { 8.5pt } else { 5pt }),
    stroke: thin,
    ..for row in part.rows {
      let width = full-width / row.len() - label-width - 2 * pad
      for field in row {
        (
          table.cell(fill: shade, align: center + horizon, text(font: sans, size: 9pt, field.label)),
          table.cell(
            colspan: if row.len() == 1 { 3 } else { 1 },
            align: left + horizon,
            breakable: tall(field.text),
            if field.stressed {
              block(inset: (y: 2mm), text(font: sans, fitted(field.text, width, 11.5pt)))
              align(right, field.note)
            } else {
              fitted(field.text, width, size)
            },
          ),
        )
      }
    },
  )
}

#let signatures(part) = block(breakable: false, above: 12mm, below: 6mm, {
  let blank = box(width: 1fr, line(length: 100%, stroke: thin))
  grid(
    columns: part.roles.map(_ => 1fr),
    column-gutter: 8mm,
    row-gutter: 7mm,
    ..part.roles.map(role => [#text(font: sans, role) #blank]),
    ..part.roles.map(_ => [#text(size: 9pt, part.date) #blank]),
  )
})
