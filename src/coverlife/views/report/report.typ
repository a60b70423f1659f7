// The look of the PDF. Its content is data: only "math" fields, which hold no user's text, are evaluated.
#let report = json("content.json")
#let (ink, quiet, accent, rule) = (rgb("#1F2933"), rgb("#52606D"), rgb("#1F4E79"), rgb("#CBD2D9"))
#let tones = (good: rgb("#0B6B4A"), bad: rgb("#B3400B"), unsure: rgb("#7A5C00"))

#set document(title: report.title)
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: "en", ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: report.paper,
  margin: (x: 19mm, top: 20mm, bottom: 20mm),
  header: context if counter(page).get().first() > 1 {
    let letters = report.title.clusters()
    text(8pt, quiet, if letters.len() > 100 { letters.slice(0, 100).join() + "…" } else { report.title })
  },
  footer: context text(8pt, quiet)[#report.byline #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)
#set heading(numbering: "1.1")
#show heading: set text(accent)
#show heading.where(level: 1): set text(14pt)
#show heading.where(level: 1): set block(above: 1.7em, below: 0.8em)
#show heading.where(level: 2): set text(11pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)
// A long name without spaces may break anywhere rather than leave its cell.
#let breakable(word) = word.text.clusters().map(box).join()
#show regex("\\S{45,}"): breakable
#show regex("[\\d.]+ %|(\\d+ )?\\d/\\d in"): box

#for (index, name) in report.attachments.enumerate() {
  pdf.attach(name, read("attachment-" + str(index), encoding: none), relationship: "source")
}

#let spans(pieces) = for piece in pieces {
  if "math" in piece { eval(piece.math, mode: "math") }
  else if "tone" in piece { text(tones.at(piece.tone, default: ink), weight: "bold", piece.text) }
  else { piece.text }
}

#let sentence(node) = if node.tone in tones {
  let colour = tones.at(node.tone)
  block(
    width: 100%, inset: (x: 8pt, y: 6pt), spacing: 0.6em, breakable: false,
    fill: colour.lighten(93%), stroke: (left: 2.5pt + colour), spans(node.spans),
  )
} else if node.tone == "quiet" {
  par(text(8.5pt, quiet, spans(node.spans)))
} else {
  block(par(spans(node.spans)))
}

#let tabulated(node) = block(above: 1.2em, below: 1.1em, breakable: node.may_break, {
  if node.title != () { block(sticky: true, below: 0.5em, text(9.5pt, weight: "bold", spans(node.title))) }
  set text(8.5pt, number-width: "tabular")
  set table.cell(breakable: false)
  show regex("\\S{24,}"): breakable
  table(
    columns: node.widths.map(width => width * 1fr),
    align: (x, y) => (if x < node.labels { left } else { right }) + (if y == 0 { bottom } else { top }),
    inset: (x: 3.5pt, y: 3.1pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + accent } else { 0.3pt + rule }),
    fill: (x, y) => if y == 0 { rgb("#EEF3F8") },
    table.header(..node.columns.map(cell => text(accent, spans(cell)))),
    ..node.rows.map(row => if row.first().first().at("tone", default: none) == "plain" {
      table.header(level: 2, ..row.map(spans))  // the title of a group, which stays with its rows
    } else { row.map(spans) }).flatten(),
  )
})

#let within(width, body) = {
  let needed = measure(body).width
  if needed > width { box(scale(width / needed * 100%, reflow: true, box(width: needed, body))) } else { box(body) }
}

#let formula(node) = block(breakable: false, spacing: 0.85em, grid(
  columns: (31mm, 1fr, auto), column-gutter: 3mm, align: horizon,
  text(8.5pt, quiet, spans(node.label)),
  layout(size => {
    set text(top-edge: "bounds", bottom-edge: "bounds")
    let pieces = node.pieces.map(piece => $display(#eval(piece.math, mode: "math"))$)
    par(leading: 0.7em, hanging-indent: 1.5em, pieces.map(piece => within(size.width - 16pt, piece)).join(" "))
  }),
  text(9pt, quiet, node.number),
))

#let signatures(node) = block(above: 1.2em, breakable: false, table(
  columns: (auto, 3fr, 3fr, 1.6fr), rows: 11mm, stroke: 0.4pt + rule,
  ..node.names.map(((role, name)) => (
    table.cell(align: horizon, text(9pt, weight: "bold", role)),
    if name == "" { text(7pt, quiet)[Name] } else { table.cell(align: horizon, text(9pt, name)) },
    text(7pt, quiet)[Signature],
    text(7pt, quiet)[Date],
  )).flatten(),
))

#let shown(node) = {
  if node.kind == "heading" and node.numbered { heading(level: 2, node.text) }
  else if node.kind == "heading" { block(sticky: true, above: 1.3em, text(accent, style: "italic", node.text)) }
  else if node.kind == "sentence" { sentence(node) }
  else if node.kind == "bullets" { text(9pt, list(spacing: 0.65em, ..node.points.map(spans))) }
  else if node.kind == "table" { tabulated(node) }
  else if node.kind == "formula" { formula(node) }
  else if node.kind == "signatures" { signatures(node) }
  else if node.kind == "figure" {
    let chart = image(bytes(node.svg), format: "svg", fit: "contain", alt: node.title)
    block(spacing: 1.2em, breakable: false, layout(size => within(size.width, chart)))
  } else {
    show raw: set text(7pt)
    block(width: 100%, inset: 7pt, fill: rgb("#F5F7FA"), raw(node.text, block: true))
  }
}

#let first-page = {
  text(9pt, accent, tracking: 0.08em, upper(report.kind))
  block(above: 0.9em, below: 1em, text(if report.title.len() > 90 { 13pt } else { 19pt }, weight: "bold", report.title))
  if report.particulars != () {
    block(below: 1em, text(9pt, report.particulars.map(((label, value)) => [#text(quiet, label) #value]).join(h(1.6em))))
  }
  for node in report.summary { shown(node) }
}
// What is signed for belongs on the page with the signatures, so many alternatives shrink it a little.
#layout(size => {
  let fits(share) = measure(block(width: size.width / share, first-page)).height * share < size.height
  let share = (1, 0.92, 0.85, 0.78, 0.7).find(fits)
  if share in (1, none) { first-page }
  else { scale(share * 100%, reflow: true, block(width: size.width / share, height: 0.999 * size.height / share, first-page)) }
})

#pagebreak(weak: true)
#if report.sections.any(section => section.is_appendix) {
  block(below: 1.5em, {
    set text(9pt)
    show outline.entry: set block(spacing: 0.5em)
    outline(title: text(11pt)[Contents], depth: 1)
  })
}
#let printed(section) = {
  heading(section.title)
  for (node, next) in section.nodes.zip(section.nodes.slice(1) + (none,)) {
    // Words that introduce a formula or a table stay on its page.
    let introduces = node.kind == "sentence" and node.tone == "plain" and next != none
    if introduces and next.kind in ("formula", "listing", "table") { block(sticky: true, shown(node)) } else { shown(node) }
  }
}
#for section in report.sections.filter(section => not section.is_appendix) { printed(section) }
#set text(9pt)
#counter(heading).update(0)
#set heading(numbering: (first, ..rest) => {
  if rest.pos() == () { "Appendix " + numbering("A", first) } else { numbering("A.1", first, ..rest) }
})
#for section in report.sections.filter(section => section.is_appendix) { printed(section) }
