$-- The PDF's layout. This is a pandoc template, so a dollar sign has to be written twice.
#import "pages.typ": paginate

#let accent = rgb("#004488")
#let muted = rgb("#555555")
#let tint = rgb("#edf2f8")

#let margin = (x: 18mm, top: 16mm, bottom: 20mm)
#let gutter = 6.4mm

#let horizontalrule = line(length: 100%, stroke: 0.4pt + muted)
#let words = if "$lang$" == "en" { ("Simulated data", "Page", "of") } else { ("Simulierte Daten", "Seite", "von") }

// A block that spans the page. `paginate` knows it by its label.
#let across(body) = [#block(width: 100%, body)<across>]

// Each figure comes drawn for two widths, so that its lettering has the same size in both.
#let picture(wide, narrow, alt) = layout(room => image(
  bytes(if room.width > 12cm { wide } else { narrow }), format: "svg", width: 100%, alt: alt,
))

// `side` said where an exhibit floats. It now stands where the text has it.
#let exhibit(name, caption, wide: false, side: auto, body) = {
  let whole = block(width: 100%, breakable: false, stroke: (top: 0.6pt + accent), inset: (top: 2mm), layout(room => {
    let spans = room.width > 12cm
    set align(left)
    set par(justify: false, leading: 0.5em, spacing: 2mm)
    set block(spacing: 2mm)
    par(text(0.95em, weight: "semibold", hyphenate: false)[#if name != [] [#text(accent, name)#h(0.6em)]#caption])
    set text(0.8em, muted)
    set table(inset: (x: 0.8mm, y: 0.42em)) if not spans
    show table: set text(if spans { 1.1em } else { 1.06em })
    body
  }))
  if wide { across(whole) } else [#whole<exhibit>]
}

#let lead(body) = across({
  set text(0.54em + 5.4pt, hyphenate: false) // it follows a change of the type only half way
  set par(justify: false, spacing: 0.9em, leading: 0.5em)
  set list(spacing: 0.7em)
  show list: set par(leading: 0.5em)
  show strong: set text(1.2em)
  set strong(delta: 200)
  body
})

#let notices(body) = across(block(width: 100%, fill: tint, inset: 2.4mm, {
  set text(0.5em + 4.5pt)
  set par(justify: false)
  show heading: set text(0.85em)
  body
}))

#let small(body) = [#block(above: 1.6em, {
  set text(0.85em)
  set par(justify: false, spacing: 0.8em, leading: 0.5em)
  body
})<small>]

#let masthead(lines, logo) = across({
  set par(justify: false, spacing: 2.6mm, leading: 0.4em)
  set text(hyphenate: false)
  grid(
    columns: (1fr, auto),
    {
      if lines.office != "" { par(text(10pt, muted, tracking: 0.03em, smallcaps(lines.office))) }
      // A long title is set smaller, so that it takes no more room than two lines.
      show title: set text(if lines.title.clusters().len() > 70 { 16pt } else if lines.title.clusters().len() > 36 { 19pt } else { 25pt })
      title(lines.title)
      par(text(14pt, lines.subtitle))
      par(text(10pt, muted, (lines.authors, lines.date).filter(it => it != "").join("  ·  ")))
    },
    if logo != none { pad(left: 6mm, box(width: 40mm, align(right, image(logo, height: 16mm, fit: "contain", alt: "Logo")))) },
  )
  block(above: 3mm, below: 0mm, line(length: 100%, stroke: 1.2pt + accent))
  if lines.warning != "" {
    block(width: 100%, above: 2mm, fill: rgb("#fbf1d5"), inset: 1.8mm, text(9.5pt, weight: "semibold", lines.warning))
  }
})

#let footer(lines) = context {
  set text(8pt, muted)
  set par(justify: false)
  let mark = if lines.warning != "" { (words.at(0),) } else { () }
  grid(
    columns: (1fr, auto),
    column-gutter: 6mm,
    (lines.title, lines.subtitle, ..mark).join("  ·  "),
    [#words.at(1) #counter(page).display() #words.at(2) #counter(page).final().first()],
  )
}

#let publication(lines, authors, logo, body, ..layout) = {
  set document(title: lines.title + " – " + lines.subtitle, author: authors)
  set page(paper: "a4", margin: margin, footer: footer(lines))
  paginate(masthead(lines, logo) + body, margin: margin, gutter: gutter, ..layout)
}

// The `types` to try, in this order: the size of the letters, and the space above and below a table's cells.
#let article(lines, authors: (), logo: none, body) = publication(
  lines, authors, logo, body, columns: 2,
  types: ((10pt, 0.4em), (9.5pt, 0.34em), (10.5pt, 0.55em), (9pt, 0.3em), (11pt, 0.7em)),
)

#let bulletin(lines, authors: (), logo: none, body) = publication(
  lines, authors, logo, body, columns: 1, most-pages: 2,
  types: (
    (10pt, 0.4em), (9.5pt, 0.34em), (9pt, 0.3em), (10pt, 0.7em), (10.5pt, 0.6em), (11pt, 0.9em), (11pt, 1.3em),
    (8.5pt, 0.26em), (8pt, 0.26em), (7.5pt, 0.26em), (7pt, 0.26em), (6pt, 0.26em),
  ),
)

#set text(font: "Libertinus Serif", size: 10pt, lang: "$lang$", region: if "$lang$" == "en" { "GB" } else { "DE" })
#set par(justify: true, leading: 0.55em, spacing: 0.9em)
#set list(indent: 0pt, body-indent: 0.6em, marker: text(accent)[–])
#show list: set block(spacing: 0.8em)
#show regex("[0-9,]+-%-"): it => box(text(overhang: false, it))
#show link: set text(hyphenate: false)
#show title: set text(accent, weight: "semibold")
#show title: set block(above: 3mm, below: 3.6mm)
#show heading: set text(accent, weight: "semibold", hyphenate: false)
#show heading: set par(justify: false)
#show heading.where(level: 1): set text(12.5pt)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 2): set text(10.5pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.6em)

#set table(stroke: (_, y) => (bottom: 0.3pt + rgb("#c8c8c8")))
#set table.hline(stroke: 0.5pt + muted)
#show table: set text(black, hyphenate: false)

$body$
