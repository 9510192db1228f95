// Lays out notices.content. Every string comes from JSON and is shown as it is, never evaluated.
#let doc = json(bytes(sys.inputs.data))

#let ink = rgb("16222e")
#let muted = rgb("546270")
#let accent = rgb("0f4b53")
#let hair = 0.4pt + rgb("c5ccd4")
#let shade = rgb("f1f5f6")
#let mark = rgb("fdf2d9")
#let label-width = 29%

#set document(title: doc.number + " · " + doc.title, author: doc.organisation)
#set text(
  font: "Libertinus Serif", size: 10.5pt, fill: ink, lang: doc.language, region: "CA",
  number-type: "lining", ligatures: false, hyphenate: false,
)
#set par(leading: 0.55em, spacing: 0.85em)
#set block(spacing: 0.85em)
#set table(stroke: (bottom: hair, rest: none), inset: (x: 6pt, y: 3.3pt))
#show table: set text(size: 10pt)
#show link: underline.with(offset: 2pt, stroke: 0.4pt + accent)

#set page(
  paper: doc.paper,
  margin: (x: 18mm, top: 18mm, bottom: 17mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: muted)
    // A page that starts inside a section says which, so that no rule is read without its class.
    let sections = query(heading.where(level: 1))
    let this = here().page()
    let starts-here = sections.any(it => {
      it.location().page() == this and it.location().position().y < 30mm
    })
    let running = sections.filter(it => it.location().page() < this)
    grid(
      columns: (1fr, auto), column-gutter: 1em,
      block(height: 1.25em, clip: true, inset: (top: 2pt), doc.title),
      if running.len() > 0 and not starts-here {
        block(inset: (top: 2pt), text(weight: "semibold", running.last().body))
      },
    )
  },
  footer: context {
    set text(size: 8.5pt, fill: muted)
    line(length: 100%, stroke: hair)
    v(-4pt)
    grid(
      columns: (1fr, auto), column-gutter: 1em,
      [#doc.organisation · #doc.number],
      [#doc.page.at(0) #counter(page).display() #doc.page.at(1) #counter(page).final().first()],
    )
  },
  foreground: if doc.draft != "" {
    rotate(-35deg, text(size: 96pt, weight: "bold", fill: rgb(165, 38, 32, 28), doc.draft))
  },
)

#show title: set text(size: if doc.issuer.len() > 50 { 16pt } else { 19pt }, weight: "semibold")
#show title: set block(above: 9pt, below: 9pt)
#show heading.where(level: 1): it => block(
  above: 14pt, below: 6pt, width: 100%, sticky: true, inset: (bottom: 5pt),
  stroke: (bottom: 0.7pt + accent), text(size: 13pt, weight: "semibold", fill: accent, it.body),
)
#show heading.where(level: 2): set text(size: 10.5pt, weight: "bold")
#show heading.where(level: 2): set block(above: 11pt, below: 6pt)

#let column-head(body) = text(size: 9pt, weight: "semibold", fill: muted, body)
#let head-fill = (_, y) => if y == 0 { shade }
// Short pieces stay on one page; a long one must be free to break.
#let together(short, body) = block(breakable: not short, width: 100%, body)

#let facts(rows) = grid(
  columns: (label-width, 1fr), inset: (x: 6pt, y: 3.2pt),
  ..rows.map(row => (
    text(size: 10pt, fill: muted, row.label),
    text(size: 10pt, if "address" in row { link(row.address, row.text) } else { row.text }),
  )).flatten(),
)

#let comparison(it) = together(it.rows.map(r => r.after.len() + 60).sum() < 1200, table(
  columns: (label-width, if it.rows.any(row => row.before.len() > 40) { 1fr } else { 22% }, 1fr),
  fill: head-fill,
  table.header(..it.columns.map(column-head)),
  ..it.rows.map(row => (text(fill: muted, row.label),) + if row.changed {
    (row.before, table.cell(fill: mark, text(weight: "semibold", row.after)))
  } else {
    (row.before, row.after)
  }).flatten(),
))

#let plain-table(it, rows, headed: true) = {
  let cells = rows.flatten()
  let widths = it.at("widths", default: ())
  // Rows of a known height need no measuring, which is much of the work on thousands of series.
  let one-line = it.series and cells.all(cell => cell.len() <= 18)
  table(
    columns: if widths == () { (1fr,) * it.columns.len() } else { widths.map(n => n * 1fr) },
    rows: if one-line and headed { (auto, 13pt) } else if one-line { 13pt } else { auto },
    fill: if headed { head-fill }, inset: (x: 6pt, y: if it.series { 3.2pt } else { 4.2pt }),
    align: range(it.columns.len()).map(x => if x < it.words { left } else { right }),
    ..if headed { (table.header(..it.columns.map(column-head)),) },
    ..cells,
  )
}

// A two-column table is set three abreast, in bands that each fit on a page.
#let abreast(it, last) = {
  let bands = it.rows.chunks(60)
  for (index, band) in bands.enumerate() {
    let height = calc.ceil(band.len() / calc.min(3, calc.ceil(band.len() / 3)))
    block(breakable: false, width: 100%, sticky: last and index == bands.len() - 1, grid(
      columns: (1fr,) * 3, column-gutter: 14pt,
      ..band.chunks(height).map(rows => plain-table(it, rows)),
    ))
  }
}

#let callout(body) = block(
  width: 100%, fill: mark, stroke: (left: 2pt + rgb("7a4b00")), inset: (x: 9pt, y: 8pt), body,
)

#let piece(it, next) = if it.type == "heading" {
  heading(level: 2, it.text)
} else if it.type == "paragraph" {
  // A sentence that introduces figures stays with them.
  block(sticky: next in ("comparison", "formulas", "table") and it.text.len() < 600, par(it.text))
} else if it.type == "note" {
  par(text(size: 9pt, fill: muted, it.text))
} else if it.type == "callout" {
  callout(it.text)
} else if it.type == "formulas" {
  block(
    width: 100%, stroke: (left: 1.5pt + rgb("9fc3c7")), inset: (left: 9pt, y: 3pt),
    breakable: it.lines.len() > 6,
    for step in it.lines { par(hanging-indent: 1.5em, spacing: 0.7em, text(size: 10pt, step)) },
  )
} else if it.type == "facts" {
  together(it.rows.map(row => row.text.len() + 60).sum() < 1200, facts(it.rows))
} else if it.type == "comparison" {
  comparison(it)
} else if it.type == "chart" {
  together(true, {
    align(center, image(bytes(it.svg), format: "svg", width: 74%, alt: it.caption))
    v(-4pt)
    align(center, text(size: 9pt, fill: muted, it.caption))
  })
} else if it.series and it.columns.len() == 2 {
  abreast(it, false)
} else {
  together(it.rows.len() < 10, plain-table(it, it.rows))
}

// The end of the last piece stays with the foot, which is then never alone on a page.
#let last-piece(it) = if it.type != "table" {
  block(width: 100%, sticky: true, breakable: repr(it).len() > 1500, piece(it, none))
} else if it.series and it.columns.len() == 2 {
  abreast(it, true)
} else if it.rows.len() < 10 {
  block(sticky: true, piece(it, none))
} else {
  block(below: 0pt, plain-table(it, it.rows.slice(0, -3)))
  block(above: 0pt, sticky: true, breakable: false, plain-table(it, it.rows.slice(-3), headed: false))
}

#let pieces(blocks, last: false) = for (index, it) in blocks.enumerate() {
  let next = blocks.at(index + 1, default: (type: none)).type
  // A closing note brings what it is about with it.
  if last and (next == none or (next == "note" and index == blocks.len() - 2)) {
    last-piece(it)
  } else if last and blocks.len() <= 4 and repr(blocks).len() < 1500 {
    block(width: 100%, sticky: true, piece(it, next)) // a short section goes with it whole
  } else {
    piece(it, next)
  }
}

#grid(
  columns: (1fr, auto), column-gutter: 18pt, align: (left + horizon, right + horizon),
  {
    let name = text(size: 15pt, weight: "semibold", fill: accent, doc.organisation)
    if doc.logo == none { name } else {
      let logo = image(bytes(doc.logo), height: 13mm, alt: doc.organisation)
      let fitted = context if measure(logo).width <= 45mm { logo } else {
        image(bytes(doc.logo), width: 45mm, alt: doc.organisation)
      }
      grid(columns: 2, column-gutter: 10pt, fitted, name)
    }
  },
  [#text(fill: muted, doc.kind) \ #text(weight: "bold", size: 11.5pt, doc.number) \ #doc.date],
)
#block(above: 9pt, below: 7pt, line(length: 100%, stroke: 1.4pt + accent))
#text(size: 9pt, fill: muted, doc.audiences)

#block(above: 15pt, below: 0pt, text(
  size: 9pt, weight: "bold", fill: accent, upper(doc.topic + "  ·  " + doc.stage),
))
#title(doc.issuer)
#block(above: 0pt, below: 14pt, text(size: 14pt, doc.subject))

#block(fill: shade, inset: (y: 5pt), width: 100%, facts(doc.lead.first().rows))
#pieces(doc.lead.slice(1))

#for (index, section) in doc.sections.enumerate() {
  heading(level: 1, section.heading)
  pieces(section.blocks, last: index == doc.sections.len() - 1)
}

#block(above: 14pt, width: 100%, breakable: doc.contacts.len() + doc.disclaimer.len() > 2000, {
  line(length: 100%, stroke: hair)
  grid(
    columns: (3fr, 2fr), column-gutter: 18pt, align: (left, right + bottom),
    [#text(weight: "bold", doc.contacts_heading) \ #text(size: 10pt, doc.contacts)],
    text(style: "italic", doc.signatory),
  )
  v(4pt)
  par(text(size: 8.5pt, fill: muted, doc.disclaimer))
})
