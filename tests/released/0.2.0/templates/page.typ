$-- The PDF's layout. This is a pandoc template, so a dollar sign has to be written twice.
#let accent = rgb("#004488")
#let muted = rgb("#555555")
#let tint = rgb("#edf2f8")

#let margin = (x: 18mm, top: 16mm, bottom: 20mm)
#let gutter = 6.4mm

#let horizontalrule = line(length: 100%, stroke: 0.4pt + muted)
#let words = if "$lang$" == "en" { ("Simulated data", "Page", "of") } else { ("Simulierte Daten", "Seite", "von") }

// In the bulletin's single column, nothing has to float.
#let across(body, side: top) = context if page.columns == 1 { block(width: 100%, spacing: 1.3em, body) } else {
  place(side, float: true, scope: "parent", clearance: 5mm, block(width: 100%, body))
}

// Without a height of its own, a block is squeezed into a column that wide floats have left too short for it.
#let together(body) = context {
  let width = (page.width - 2 * margin.x + gutter) / page.columns - gutter
  block(width: 100%, height: measure(body, width: width).height, breakable: false, spacing: 5mm, body)
}

// Each figure comes drawn for two widths, so that its lettering has the same size in both.
#let picture(wide, narrow, alt) = layout(room => image(
  bytes(if room.width > 12cm { wide } else { narrow }), format: "svg", width: 100%, alt: alt,
))

#let exhibit(name, caption, wide: false, side: auto, body) = context {
  let spans = wide or page.columns == 1
  let whole = block(width: 100%, breakable: false, stroke: (top: 0.6pt + accent), inset: (top: 2mm), {
    set align(left)
    set par(justify: false, first-line-indent: 0pt, leading: 0.5em, spacing: 2mm)
    set block(spacing: 2mm)
    par(text(0.95em, weight: "semibold", hyphenate: false)[#if name != [] [#text(accent, name)#h(0.6em)]#caption])
    set text(0.8em, muted)
    set table(inset: (x: 0.8mm, y: 0.42em)) if not spans
    show table: set text(if spans { 1.1em } else { 1.06em })
    body
  })
  if spans {
    across(whole, side: side)
  } else if side == none {
    together(whole)
  } else {
    place(side, float: true, clearance: 5mm, together(whole))
  }
}

#let lead(body) = across({
  set text(1.08em, hyphenate: false)
  set par(justify: false, first-line-indent: 0pt, spacing: 0.9em, leading: 0.5em)
  set list(spacing: 0.7em)
  show list: set par(leading: 0.5em)
  show strong: set text(1.2em)
  set strong(delta: 200)
  body
})

#let notices(body) = block(width: 100%, fill: tint, inset: 2.4mm, spacing: 1.2em, {
  set text(0.95em)
  set par(justify: false)
  show heading: set text(0.85em)
  body
})

#let small(body) = {
  set text(0.85em)
  set par(justify: false, first-line-indent: 0pt, spacing: 0.8em, leading: 0.5em)
  block(above: 1.6em, body)
}

#let masthead(lines, logo) = across({
  set par(justify: false, first-line-indent: 0pt, spacing: 2.6mm, leading: 0.4em)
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
  set par(justify: false, first-line-indent: 0pt)
  let mark = if lines.warning != "" { (words.at(0),) } else { () }
  grid(
    columns: (1fr, auto),
    column-gutter: 6mm,
    (lines.title, lines.subtitle, ..mark).join("  ·  "),
    [#words.at(1) #counter(page).display() #words.at(2) #counter(page).final().first()],
  )
}

#let article(lines, authors: (), logo: none, body) = {
  set document(title: lines.title + " – " + lines.subtitle, author: authors)
  set page(paper: "a4", margin: margin, columns: 2, footer: footer(lines))
  set columns(gutter: gutter)
  masthead(lines, logo)
  // Where little text reaches the last page, tighter type is tried, and kept if it saves that page. Typst lays
  // a document out until nothing changes, so the mark at its end remembers what was tried, and on how many pages.
  context {
    let (end, pages) = (query(<end>).at(0, default: none), counter(page).final().first())
    let fit = if end == none { (way: "usual", pages: 0) } else { end.value }
    if end != none and fit.way == "usual" and pages > 1 {
      let at = end.location().position()
      if at.page < pages or (at.x < 100mm and at.y < 170mm) { fit = (way: "tight", pages: pages) }
    } else if fit.way == "tight" and pages >= fit.pages {
      fit.way = "usual after all"
    }
    set text(9.4pt) if fit.way == "tight"
    set par(leading: 0.5em, spacing: 0.5em) if fit.way == "tight"
    show <together>: it => if fit.way == "tight" { it } else { together(it) }
    body
    [#metadata(fit) <end>]
  }
}

// The largest type that keeps it to one page, or else to two, with room for a table that moves to the second as a whole.
#let bulletin(lines, authors: (), logo: none, body) = {
  set document(title: lines.title + " – " + lines.subtitle, author: authors)
  set page(paper: "a4", margin: margin, footer: footer(lines))
  context {
    let sized(size) = { set text(size); masthead(lines, logo); body }
    let height(size) = measure(sized(size), width: page.width - 2 * margin.x).height
    let room = page.height - margin.top - margin.bottom
    let size = (10pt, 9pt).find(size => height(size) < room)
    if size == none { size = (10pt, 9pt, 8pt, 7pt).find(size => height(size) < 2 * room - 7.5mm * size.pt()) }
    sized(if size == none { 6pt } else { size })
  }
}

#set text(font: "Libertinus Serif", size: 10pt, lang: "$lang$", region: if "$lang$" == "en" { "GB" } else { "DE" })
#set par(justify: true, leading: 0.55em, spacing: 0.55em, first-line-indent: 1em)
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

#set table(
  inset: (x: 1.2mm, y: 0.4em),
  stroke: (_, y) => (bottom: 0.3pt + rgb("#c8c8c8")),
)
#set table.hline(stroke: 0.5pt + muted)
#show table: set text(black, hyphenate: false)

$body$
