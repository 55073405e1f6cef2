// Breaks a document into pages. Typst's own floats strand lines between them and cannot balance columns.
//
// The body is cut into parts: paragraphs, exhibits for a column, and blocks that span the page. The parts between two
// such blocks form a band of two balanced columns. Of all ways to break the pages, dynamic programming finds the one
// with the least sum of squared empty space. So no page is left much emptier than the others.

#let (near, far) = (2.8mm, 5mm) // the gap between paragraphs, and that around an exhibit or before a heading
#let most-stretch = 5mm // by which a gap may grow to fill a column or a page
#let good-enough = 0.21 // the empty share of the worst page, at which no other type is tried
#let too-empty = 0.27 // the empty share of a page, from which almost any other layout is better

#let pieces(body) = if body.func() == [].func() { body.children.map(pieces).flatten() } else { (body,) }

// A part has a `body` and a `kind`: text, exhibit or across. A heading stays with what follows it.
#let parts-of(body) = {
  let (parts, open) = ((), ())
  for piece in pieces(body) + (parbreak(),) {
    let kind = if piece.at("label", default: none) in (<across>, <exhibit>) { str(piece.label) } else { "text" }
    let ends-text = kind != "text" or piece.func() in (parbreak, heading, list.item)
    if ends-text and open.any(one => one.func() != heading and one != [ ]) {
      parts.push((body: open.join(), kind: "text", heads: open.first().func() == heading))
      open = ()
    }
    if kind != "text" {
      parts.push((body: (open + (piece,)).join(), kind: kind, heads: true))
      open = ()
    } else if piece.func() != parbreak and (open != () or piece != [ ]) {
      open.push(piece)
    }
  }
  parts + if open != () { ((body: open.join(), kind: "text", heads: true),) }
}

// Gives each part its `height` and the `gap` above it. A paragraph next to a spanning block may be left without
// a neighbour for the other column. It then spans the page too, with the height `alone`.
#let measured(parts, styled, columns, width, gutter) = parts.enumerate().map(((at, part)) => {
  let (before, after) = (parts.at(calc.max(at - 1, 0)).kind, parts.at(at + 1, default: (kind: "across")).kind)
  let (kind, body) = (if columns == 1 { "across" } else { part.kind }, styled(block(width: 100%, part.body)))
  // Looking up a link's target would repeat all this work.
  let height(width) = measure({ show link: it => it.body; body }, width: width).height
  (
    at: at, body: body, kind: kind,
    gap: if part.heads or before != "text" or columns == 1 { far } else { near },
    height: height(if kind == "across" { width } else { (width - gutter) / 2 }),
    alone: if kind == "text" and "across" in (before, after) { height(width) },
  )
})

#let height-of(parts) = parts.map(part => part.gap + part.height).sum(default: 0pt) - parts.at(0, default: (gap: 0pt)).gap

#let need(part) = (part.gap + part.height) / if part.kind == "across" { 1 } else { 2 } // of the page's height

// The split into two columns whose longer one is shortest. Text and exhibits each keep their order.
#let band(parts) = {
  if parts.len() == 1 and parts.first().alone != none { return parts.first() + (height: parts.first().alone) }
  let (texts, exhibits) = ("text", "exhibit").map(kind => parts.filter(part => part.kind == kind))
  let best = none
  for shown in range(exhibits.len() + 1) {
    for said in range(calc.min(1, texts.len()), texts.len() + 1) {
      let left = texts.slice(0, said) + exhibits.slice(0, shown)
      let right = texts.slice(said) + exhibits.slice(shown)
      let sides = (left, right).map(side => side.sorted(key: part => part.at))
      let (one, other) = sides.map(height-of)
      if best == none or calc.max(one, other) <= best.height {
        best = (sides: sides, gap: far, height: calc.max(one, other), uneven: calc.abs(one - other))
      }
      if one > other { break }
    }
  }
  best
}

// The rows of a page: its spanning parts, and the bands between them.
#let rows-of(parts) = {
  let (rows, open) = ((), ())
  for part in parts {
    if part.kind != "across" { open.push(part); continue }
    if open != () { rows.push(band(open)) }
    rows.push(part)
    open = ()
  }
  rows + if open != () { (band(open),) }
}

// The best breaks: the `pages` as rows, their `cost`, and the `worst` empty share. It is none if a part fits no page.
#let breaks(parts, room, fewest: 0.55) = {
  let best = ((pages: (), cost: 0, worst: 0),) + (none,) * parts.len() // by the number of parts that are placed
  for start in range(parts.len()) {
    if best.at(start) == none { continue }
    let used = -far
    for end in range(start + 1, parts.len() + 1) {
      let part = parts.at(end - 1)
      used += need(part)
      if used > room + far { break }
      if used < fewest * room { continue }
      let rows = rows-of(parts.slice(start, end))
      let empty = 1 - height-of(rows) / room
      if empty < 0 { continue }
      let holes = rows.map(row => row.at("uneven", default: 0pt) / room)
      // Space at the very end looks least amiss, and a short column most.
      let amiss = empty * if end == parts.len() { 0.7 } else { 1 }
      let cost = (amiss, ..holes, ..holes).map(share => share * share).sum()
      cost += 2 * calc.max(empty - too-empty, 0)
      let before = best.at(start)
      if best.at(end) == none or before.cost + cost < best.at(end).cost {
        best.at(end) = (pages: before.pages + (rows,), cost: before.cost + cost, worst: calc.max(before.worst, amiss, ..holes))
      }
    }
  }
  if best.last() == none and fewest > 0 { breaks(parts, room, fewest: 0) } else { best.last() }
}

// A bulletin's closing small print may move up, to fill the foot of its first page.
#let breaks-with-small-print(parts, room) = {
  let (best, rest) = (breaks(parts, room), parts.slice(0, -1))
  for place in range(rest.len() - 1, 2, step: -1) {
    let found = breaks(rest.slice(0, place) + (parts.last(),) + rest.slice(place), room)
    if found == none or found.pages.first().last().at != parts.last().at { continue }
    found.cost += 0.02
    if best == none or found.cost < best.cost { best = found }
  }
  best
}

// Sets parts one below the other, and widens the wide gaps towards the height of the `room`.
#let stacked(parts, room, draw) = {
  let wide = parts.slice(calc.min(1, parts.len())).filter(part => part.gap == far).len()
  let more = calc.min(calc.max(room - height-of(parts) - 0.1mm, 0pt) / calc.max(wide, 1), most-stretch)
  for part in parts {
    block(width: 100%, above: part.gap + if part.gap == far { more } else { 0pt }, below: 0pt, draw(part))
  }
}

// For a body that breaks its own pages, has rules of its own, or has a part that is longer than a page.
#let flowing(body, columns) = {
  set page(columns: columns)
  show <exhibit>: it => layout(room => block(height: measure(it, width: room.width).height, it)) // else it is squeezed
  show <across>: it => if columns == 1 { it } else { place(top, float: true, scope: "parent", clearance: far, it) }
  body
}

#let paginate(body, margin: none, gutter: none, columns: 2, types: (), most-pages: calc.inf) = context {
  let (width, room) = (page.width - 2 * margin.x, page.height - margin.top - margin.bottom)
  let style((size, padding), body) = { set text(size); set table(inset: (x: 1mm, y: padding)); body }
  let is-plain = pieces(body).all(piece => repr(piece.func()) not in ("pagebreak", "colbreak", "place", "footnote", "styled"))
  let (parts, best, length) = (parts-of(body), none, none) // the length is in pages, at 10pt
  let ends-small = pieces(parts.last().body).any(piece => piece.at("label", default: none) == <small>)
  let find = if columns == 1 and ends-small { breaks-with-small-print } else { breaks }
  for type in if is-plain { types } else { () } {
    // Measuring is slow, so smaller type is tried only where it may save a page.
    let scale = calc.pow(type.first() / 10pt, 1.2)
    if best != none and scale < 1 and length * scale > best.pages.len() - 1 { continue }
    let sized = measured(parts, style.with(type), columns, width, gutter)
    length = sized.map(need).sum() / room / scale
    let found = find(sized.map(part => part + (body: none)), room)
    if found == none or found.pages.len() > most-pages { continue }
    // A further page has its price, and so has type that is far from the usual size.
    found += (parts: sized, cost: found.cost + 0.06 * found.pages.len() + 0.02 * calc.pow(calc.abs(type.first().pt() - 10), 3))
    if best == none or found.cost < best.cost { best = found }
    if best.worst < good-enough { break }
  }
  if best == none { return style(types.first(), flowing(body, columns)) }
  let draw(part) = best.parts.at(part.at).body
  let row(row) = if "sides" not in row { draw(row) } else {
    grid(columns: (1fr, 1fr), column-gutter: gutter, ..row.sides.map(side => stacked(side, row.height, draw)))
  }
  best.pages.map(rows => stacked(rows, room, row)).join(pagebreak())
}
