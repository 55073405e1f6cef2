-- Turns the documents' blocks (.exhibit, .lead and others) and tables into HTML or into calls of page.typ.

local is_pdf = FORMAT:match("typst")

-- Quarto redefines `error` so that it only prints.
local function fail(message)
  assert(false, message)
end

local function html(source)
  return pandoc.RawInline("html", source)
end

local function typst(source)
  return pandoc.RawInline("typst", source)
end

local function around(opening, blocks, closing)
  return pandoc.Blocks({ pandoc.Plain(opening) }):extend(blocks):extend({ pandoc.Plain(closing) })
end

local function html_exhibit(div, label, caption)
  local name = label == "" and html("") or pandoc.Span({ pandoc.Span(label, { class = "label" }), pandoc.Space() })
  local opening = { html("<figure><figcaption>"), name, pandoc.Span(caption), html("</figcaption>") }
  return pandoc.Div(around(opening, div.content, html("</figure>")), { id = div.identifier })
end

local function pdf_exhibit(div, label, caption)
  local options = ("wide: %s, side: %s"):format(div.classes:includes("wide"), div.attributes.side or "auto")
  -- The label goes inside, so that a link leads to where the exhibit lands.
  local anchor = div.identifier ~= "" and ("#metadata(none) <%s>"):format(div.identifier) or ""
  local call = typst("#exhibit(" .. options .. ", [")
  local opening = { call, pandoc.Str(label), typst("], ["), pandoc.Span(caption), typst("])[" .. anchor) }
  return around(opening, div.content, typst("]"))
end

-- The first paragraph of an exhibit is its caption, and those after the figure or table are its notes.
local function exhibit(div)
  if #div.content < 2 or div.content[1].t ~= "Para" then
    fail("An .exhibit needs a caption as its first paragraph, and then a figure or a table.")
  end
  local caption = div.content:remove(1).content
  return (is_pdf and pdf_exhibit or html_exhibit)(div, div.attributes.label or "", caption)
end

local function Div(div)
  if div.classes:includes("exhibit") then
    return exhibit(div)
  elseif is_pdf and div.classes:includes("lead") then
    div.content[1] = pandoc.Para(pandoc.Strong(div.content[1].content))
    return around(typst("#lead["), div.content, typst("]"))
  elseif is_pdf and div.classes:includes("small") then
    return around(typst("#small["), div.content, typst("]"))
  elseif is_pdf and div.classes:includes("notices") then
    return around(typst("#notices["), div.content, typst("]"))
  elseif is_pdf and div.classes:includes("together") then
    return around(typst("#block(above: 1.5em)["), div.content, typst("] <together>"))
  elseif div.classes:includes("opening") then
    -- By these marks, the bulletin finds its place on the article's web page.
    return is_pdf and div.content or around(html("<!--opening-->"), div.content, html("<!--/opening-->"))
  end
end

-- pandoc reads the cells and spanners of great_tables, but neither its alignment nor its bold type.
local function restyle(cell, is_head)
  for class, alignment in pairs({ gt_left = "AlignLeft", gt_center = "AlignCenter", gt_right = "AlignRight" }) do
    if cell.classes:includes(class) then
      cell.alignment = alignment
    end
  end
  local content = pandoc.utils.blocks_to_inlines(cell.contents)
  local is_bold = (cell.attributes.style or ""):match("bold")
  cell.contents = { pandoc.Plain(is_bold and { pandoc.Strong(content) } or content) }
  if is_head then
    cell.attributes["typst:fill"] = "tint"
    cell.attributes["typst:align"] = "bottom"
  end
  cell.attributes.style = nil
end

-- The room that a cell asks for, in letters. A heading may wrap, so only its longest word counts.
local function letters(cell, is_head)
  local longest = 0
  for part in pandoc.utils.stringify(cell.contents):gsub("\u{ad}", "- "):gmatch(is_head and "[^ ]+" or ".+") do
    longest = math.max(longest, math.min(utf8.len(part), 30))
  end
  return longest
end

local PADDING = 3

local function share_width(tbl)
  local needs, total = pandoc.List({}), 0
  for column = 1, #tbl.colspecs do
    needs[column] = 0
    for _, row in ipairs(tbl.bodies[1].body) do
      needs[column] = math.max(needs[column], row.cells[column] and letters(row.cells[column]) or 0)
    end
  end
  local lower = tbl.head.rows[2] and pandoc.List(tbl.head.rows[2].cells):clone()
  local column = 1
  for _, cell in ipairs(tbl.head.rows[1].cells) do
    local is_spanner = lower and cell.row_span == 1
    for _ = 1, cell.col_span do
      needs[column] = math.max(needs[column], letters(is_spanner and lower:remove(1) or cell, true)) + PADDING
      total, column = total + needs[column], column + 1
    end
  end
  tbl.colspecs = needs:map(function(need) return { "AlignDefault", need / total } end)
  return total
end

-- A table of many columns gets smaller type. A letter takes about 0.47 of the type's size.
local FITTED = "#layout(room => text(calc.min(1em.to-absolute(), room.width / %d / 0.47))["

local function pdf_table(tbl)
  local total = share_width(tbl)
  for is_head, rows in pairs({ [true] = tbl.head.rows, [false] = tbl.bodies[1].body }) do
    for _, row in ipairs(rows) do
      for _, cell in ipairs(row.cells) do
        restyle(cell, is_head)
      end
    end
  end
  tbl.classes = { "typst:no-figure" }
  return around(typst(FITTED:format(total)), { tbl }, typst("])"))
end

local function RawBlock(block)
  if is_pdf and block.format == "html" and block.text:match('<table class="gt_table"') then
    local blocks
    pandoc.read(block.text, "html"):walk({ Table = function(tbl) blocks = pdf_table(tbl) end })
    return blocks
  end
end

local function Span(span)
  if span.classes:includes("absent") then
    fail("The document shows the " .. pandoc.utils.stringify(span) .. ", which this edition does not have.")
  end
end

-- Quarto leaves an inline expression in the text if it fails.
local function Code(code)
  if code.text:match("^{python}") then
    fail("This expression gave no value: " .. code.text)
  end
end

-- A # in a label becomes a running number, and a link without text takes the label of its exhibit.
local labels, counts = {}, {}

local function note_label(div)
  local label = div.attributes.label
  if div.classes:includes("exhibit") and label then
    counts[label] = (counts[label] or 0) + 1
    div.attributes.label = label:gsub("#", counts[label]):gsub(" ", "\u{a0}")
    labels["#" .. div.identifier] = div.attributes.label
    return div
  end
end

local function Link(link)
  if #link.content == 0 then
    link.content = { pandoc.Str(labels[link.target] or fail("There is no exhibit " .. link.target .. ".")) }
    return link
  end
end

-- pandoc lets some signs through as Typst markup, such as a lone = or -. In a string, none is.
local function Str(word)
  if word.text:match("[!-/:-@[-`{-~]") then
    return typst('#"' .. word.text:gsub('[\\"]', "\\%0") .. '";')
  end
end

return { { Span = Span, Code = Code, RawBlock = RawBlock, Div = note_label }, { Link = Link }, { Div = Div }, { Str = is_pdf and Str or nil } }
