// The document comes as JSON data. Its text is only ever placed, never read as markup.
#let doc = json(bytes(sys.inputs.document))
#let grey = luma(90)
#let colours = ("#14559c", "#b04e00", "#17724a", "#8a3ea0", "#5b6470", "#b0203c", "#17212d").map(rgb)
#let colour(series) = colours.at(calc.rem(series, colours.len()))
#let bar(counts) = stack(dir: ltr, ..counts.enumerate().map(((series, count)) => {
  rect(width: 100% * count / counts.sum(), height: 7pt, fill: colour(series))
}))
// A digest or an address has no space at which its line could end. Boxes give it some, and add nothing to a copy.
#show regex("\\S{24,}"): found => found.text.clusters().chunks(12).map(piece => box(piece.join())).join()

#set document(title: doc.title)
#set text(size: 9.5pt, lang: "en", region: "gb")
#set page(
  paper: "a4", flipped: doc.wide, margin: (x: 16mm, y: 18mm),
  header: if doc.warning != "" { align(center, strong(doc.warning)) },
  footer: context text(size: 8pt, fill: grey)[#doc.title #h(1fr) #counter(page).display("1 of 1", both: true)],
)
#set table(stroke: (x: none, y: 0.4pt + luma(200)), inset: (x: 5pt, y: 3.5pt))

#heading(level: 1, doc.title)
#text(fill: grey, doc.lead)

#for part in doc.blocks {
  if part.kind == "heading" {
    heading(level: 2, part.text)
  } else if part.kind == "text" {
    par(part.text)
  } else if part.kind == "facts" {
    table(columns: (30%, 1fr), ..part.rows.map(row => (text(fill: grey, row.at(0)), row.at(1))).flatten())
  } else if part.kind == "bars" {
    set text(size: 8.5pt)
    let legend = part.legend.map(((series, name)) => [#box(square(size: 6pt, fill: colour(series))) #name])
    grid(
      columns: (auto, 1fr), gutter: 4pt, align: horizon,
      grid.header([], legend.join(h(1em))),
      ..part.rows.map(((label, counts)) => (label, bar(counts))).flatten(),
    )
  } else {
    heading(level: 2, part.title)
    if part.rows.len() == 0 { text(fill: grey, "None.") } else {
      set text(size: 8.5pt)
      table(
        columns: part.headings.len(),
        align: part.figures.map(is-figure => if is-figure { right } else { left }),
        table.header(..part.headings.map(strong)),
        ..part.rows.flatten(),
      )
    }
  }
}
