local helper = require "spec.support.helper"
local wm = require "wingmill"

local function read(bytes, settings)
  return wm.read(helper.file(bytes), settings)
end

local function lists(source)
  local found = {}
  for name, values in pairs(source) do
    found[#found + 1] = { name, source:unit(name) or "", type(values) == "table" and values or values:to_list() }
  end
  return found
end

local function widened(text, format)
  return (
    text:gsub(utf8.charpattern, function(character)
      return string.pack(format, utf8.codepoint(character))
    end)
  )
end

describe("text as people save it", function()
  local HEAD, ROWS = "Time (s),Pitch (°),Fy (N)\n", "0,90,-1.5\n0.5,45.5,12.3456\n1,-180,1e-3\n"
  local CLEAN = HEAD .. ROWS
  local EXPECTED = {
    { "Time", "s", { 0, 0.5, 1 } },
    { "Pitch", "rad", { math.pi / 2, 45.5 * math.pi / 180, -math.pi } },
    { "Fy", "N", { -1.5, 12.3456, 1e-3 } },
  }
  local european = CLEAN:gsub(",", ";"):gsub("%.", ",")
  for name, bytes in pairs {
    clean = CLEAN,
    ["UTF-8 with a mark"] = "\u{FEFF}" .. CLEAN,
    ["UTF-16 with a mark"] = widened("\u{FEFF}" .. CLEAN, "<I2"),
    ["big-endian UTF-16 with none"] = widened(CLEAN, ">I2"),
    ["Windows-1252"] = CLEAN:gsub("°", "\xB0"),
    ["semicolons and decimal commas"] = european,
    ["tabs and decimal commas"] = european:gsub(";", "\t"),
    ["spaces"] = CLEAN:gsub(",", "   "):gsub("\n", " \n "),
    ["single spaces"] = CLEAN:gsub(",", " "),
    ["quotes round decimal commas"] = european:gsub("[^;\n]+", '"%0"'):gsub(";", ","),
    CRLF = CLEAN:gsub("\n", "\r\n"),
    CR = CLEAN:gsub("\n", "\r"),
    ["no last line end"] = CLEAN:sub(1, -2),
    ["a title and comments"] = "Tunnel run 3, 1 May\nRate,200\n# 1,2,3\n\n" .. CLEAN,
    ["a title that Excel padded"] = "Run 3,,\n,,\n" .. CLEAN,
    ["a long preamble"] = ("% a line of notes, 12 words or so\n"):rep(4000) .. CLEAN,
    ["names in a comment"] = "# " .. CLEAN,
    ["a row of units"] = "Time,Pitch,Fy\n[s],deg,N\n" .. ROWS,
    ["rows of notes under the names"] = HEAD .. "ai0,ai1,ai2\n" .. ROWS,
    ["notes under the units"] = "Time,Pitch,Fy\ns,deg,N\nclock,encoder,cell\n" .. ROWS,
    ["a rule under the header"] = HEAD .. "---,---,---\n" .. ROWS,
    ["blank rows"] = CLEAN:gsub("\n", "\n\n") .. ",,\n",
    ["trailing separators"] = CLEAN:gsub("\n", ",\n"),
    ["trailing separators on the rows alone"] = HEAD .. ROWS:gsub("\n", ",\n"),
    ["Excel's sep= line"] = "sep=;\n" .. european,
    ["stray spaces"] = CLEAN:gsub(",", " , "),
    ["wide brackets"] = CLEAN:gsub("%(", "（"):gsub("%)", "）"),
    ["units in the cells"] = "Time (s),Pitch (°),Fy\n" .. ROWS:gsub("\n", " N\n"),
  } do
    it("gives the clean record from " .. name, function()
      assert.same(EXPECTED, lists(read(bytes)))
    end)
  end

  local before = os.setlocale()
  local it_in_german = os.setlocale "de_DE.UTF-8" and it or pending
  os.setlocale(before)

  it_in_german("gives the same in a locale with a decimal comma", function()
    local path = helper.path()
    os.setlocale "de_DE.UTF-8"
    finally(function()
      os.setlocale(before)
    end)
    wm.write(path, read(european))
    assert.same(EXPECTED, lists(wm.read(path)))
    wm.save(path, { 0.25, wm.array { 1.5 } })
    assert.same({ 0.25, 1.5 }, { wm.load(path)[1], wm.load(path)[2][1] })
    assert.same({ 1.2345678901234567e-300 }, read("x\n1.2345678901234567e-300\n").x:to_list())
  end)

  it("numbers the columns of a file with no header, and puts a made time last", function()
    assert.same(
      { { "column_1", "", { 1, 3 } }, { "column_2", "", { 2.5, 4 } }, { "t", "s", { 0, 0.1 } } },
      lists(read("1,2.5\n3,4\n", { rate = 10 }))
    )
  end)

  it("keeps missing values missing", function()
    local found = read("a,b\n1,NaN\n,Inf\nERR,-inf\n-999,#N/A\n5,6\n7,8\n", { missing = { "ERR", -999 } })
    assert.same({ 1, 5, 7 }, found.a:finite():to_list())
    assert.same({ 6, math.huge, -math.huge }, { #found, found.b[2], found.b[3] })
  end)

  it("keeps text, even where it first comes late", function()
    assert.same({ "a, b", 'say "x"\nnow' }, read('n,note\n1,"a, b"\n2,"say ""x""\nnow"\n').note)
    assert.equal("bump", read("n,note\n" .. ("1.5,\n"):rep(30000) .. "2,bump\n").note[30001])
    assert.same({ "007" }, read("id,x\n007,1.5\n", { text = { "id" } }).id)
  end)

  it("turns clock times into seconds, across midnight", function()
    assert.same({ 0, 0.75 }, read("Time,x\n23:59:59.50,1\n00:00:00.25,2\n").Time:to_list())
    assert.same({ 0, 2 }, read("t;x\n31.01.2024 23:59:59;1\n01.02.2024 00:00:01;2\n").t:to_list())
    assert.same({ 0, 1 }, read("t,x\n01/31/2024 1:00:00 PM,1\n01/31/2024 1:00:01 PM,2\n").t:to_list())
  end)

  it("parts a clock time from a whole number, and keeps a date in words", function()
    assert.same({ 512, 513 }, read("Time,Force\n10:00:00,512\n10:00:01,513\n").Force:to_list())
    assert.same({ -1, -1 }, read("n,Fx,When\n" .. ("1,-1,Tue Jan 02 10:00:00 EST 2024\n"):rep(2)).Fx:to_list())
  end)

  it("never reads 12,3456 as 12", function()
    assert.same({ 12.3456, 7.5 }, read("Fy\n12,3456\n7,5\n").Fy:to_list())
    assert.same({ 12.3456, 7.05 }, read("12,3456\n7,05\n"):column(1):to_list())
    assert.same({ 12.3456 }, read("12,3456\n", { decimal = "," }):column(1):to_list())
    assert.same({ 3456, 5 }, read("a,b\n12,3456\n7,5\n").b:to_list())
    assert.equal(12.3456, read("a;b\n" .. ("1;2\n"):rep(30000) .. "3;12,3456\n").b[30001])
  end)

  it("names trackers' columns", function()
    local deep = read "scorer,net,net,net\nbodyparts,tip,tip,tip\ncoords,x,y,likelihood\n0,1.5,2.5,0.9\n"
    assert.same({ { "frame", "tip_x", "tip_y", "tip_likelihood" }, "px" }, { deep:names(), (deep:unit "tip_x") })
    local tracker = read "#multi:\n\tA\t\tB\t\nt\tx\ty\tx\ty\n0\t1\t2\t3\t4\n0.1\t1\t2\t\t\n"
    assert.same({ "t", "A_x", "A_y", "B_x", "B_y" }, tracker:names())
    assert.equal(3, #read "pt1_cam1_X,pt1_cam1_Y\n1.5,2\n,\n3,4\n")
  end)
end)

describe("text is refused, with its file, line and cause, for", function()
  for name, case in pairs {
    ["a bad cell"] = { "a,b\n1,2\n3,4\n5,6x\n", "line 4", '"6x"', '"b"', "`missing`" },
    ["a bad first row"] = { "a,b\nERR,2\n3,4\n5,6\n", "line 2", '"ERR"' },
    ["a bad cell far down"] = { "a,b\r\n" .. ("1.5,2\r\n"):rep(200000) .. "1,?\r\n", "line 200002" },
    ["a short row"] = { "a,b,c\n1,2,3\n4,5\n6,7,8\n", "line 3", '"4,5"', "2 of the 3" },
    ["a long row"] = { "a,b\n1,2\n4,5,6\n6,7\n", "line 3", "more than the 2" },
    ["a last row cut short"] = { "a,b,c\n1,2,3\n4,5,6\n7,8", "line 4", "truncated" },
    ["a last number cut short"] = { "a,b\n1,2.125\n2,3.250\n3,4.375\n4,5.1", "line 5", "truncated" },
    ["an open quote"] = { 'a,b\n1,x\n2,y\n3,"z\n', "line 4", "quote" },
    ["mixed decimal marks"] = { "a;b\n1,5;2,5\n3,5;4.5\n", "line 3", "decimal mark" },
    ["one number or two"] = { "12,3456\n7,5\n", "one number or two", "decimal" },
    ["a comma that may part thousands"] = { "a\tb\n1,234\t5,678\n", "thousands", 'decimal = ","' },
    ["a comma among fractions"] = { "a\tb\n0.5\t2.5\n1,250\t3.5\n", "line 3", "thousands", 'decimal = "."' },
    ["a group that is short"] = { "a\tb\n1,234.5\t1\n12,34.5\t2\n2.5\t3\n", "line 3" },
    ["a decimal comma among thousands"] = { "a\tb\n1,234.5\t1\n0,125\t2\n2.5\t3\n", "line 3", "decimal mark" },
    ["one number or several"] = { "1,234.5\n2,345.6\n", "one number or several", 'delimiter = ","' },
    ["a space for a delimiter"] = { "a\tb\tc\n1\t200\t300\n2\t200 300\t\n3\t210\t310\n", "line 3", "`delimiter`" },
    ["spaces that may part cells"] = { "frame x\n1 234,5\n2 345,6\n", "line 2", "`delimiter`" },
    ["points that may part thousands"] = { "t\tF\n0\t850\n500\t1.250\n", "thousands", 'decimal = ","' },
    ["commas that may, between semicolons"] = { "t;n\n1;1,234\n2;999\n", "thousands", 'decimal = "."' },
    ["a number in brackets"] = { "a,b\n1,2.5\n2,3.5\n3,(4.5)\n", "line 4", "minus signs" },
    ["decimal commas between commas"] = { "t,x\n0,005,12,3456\n0,010,12,5\n", "2 names for rows of 4" },
    ["the same with no header"] = { "0,005,12,3456\n0,010,12,5\n", "both between cells and as decimal marks" },
    ["dates that read two ways"] = { "t,x\n01/02/2024 23:59:59,1\n02/02/2024 00:00:01,2\n", "date_order" },
    ["a header of numbers"] = { "t,1,2\n0,5,6\n1,7,8\n", "line 1", "header = true" },
    ["two tables"] = { "t,F\n1,2\n3,4\n5,6\n\nt,F,G\n" .. ("1,2,3\n"):rep(9), "more than one table", "skip = 5" },
    ["a footer"] = { "t,F\n1,2\n3,4\nMean,3\n", "line 4", "`last_line`" },
    ["no numbers"] = { "a,b\n", "no row of numbers" },
    ["no bytes"] = { "", "empty" },
    ["a workbook"] = { "PK\3\4abc", "Excel" },
    ["binary data"] = { "\1\0\0\0\2\0\0\0\255", "binary" },
  } do
    it(name, function()
      local path = helper.file(case[1])
      helper.refuses(function()
        return wm.read(path)
      end, path, table.unpack(case, 2))
    end)
  end
end)

describe("thousands that are set apart", function()
  local VALUES = { 950.5, -1234.25, 1234567.5 }
  for name, rows in pairs {
    commas = 'a,b\n950.5,1\n"-1,234.25",2\n"1,234,567.5",3\n',
    points = "a;b\n950,5;1\n-1.234,25;2\n1.234.567,5;3\n",
    ["points, with the minus last"] = "a;b\n950,5;1\n1.234,25-;2\n1.234.567,5;3\n",
    spaces = "a;b\n950,5;1\n-1 234,25;2\n1 234 567,5;3\n",
    ["spaces that do not break"] = "a;b\n950,5;1\n-1\u{A0}234,25;2\n1\u{A0}234\u{A0}567,5;3\n",
    ["narrow spaces"] = "a\tb\n950,5\t1\n\u{2212}1\u{202F}234,25\t2\n1\u{202F}234\u{202F}567,5\t3\n",
    ["Windows-1252's spaces"] = "a;b\n950,5;1\n-1\xA0234,25;2\n1\xA0234\xA0567,5;3\n",
    ["commas, in one column"] = "a\n950.5\n-1,234.25\n1,234,567.5\n",
    apostrophes = "a;b\n950.5;1\n-1'234.25;2\n1\u{2019}234\u{2019}567.5;3\n",
  } do
    it("are read with " .. name, function()
      assert.same(VALUES, read(rows).a:to_list())
    end)
  end

  it("are read in whole numbers, where the table shows what they are", function()
    assert.same({ 900, 1037 }, read("t\tn\n0.5\t900\n1.5\t1,037\n").n:to_list())
    assert.same({ 398767, 3031212 }, read("t;n\n1;398.767\n2;3.031.212\n").n:to_list())
    assert.same({ 1234 }, read("a\tb\n1,234\t5,678\n", { decimal = "." }).a:to_list())
  end)

  it("are not seen in cells that commas part", function()
    assert.same({ 234.5, 345.6 }, read("frame,x\n1,234.5\n2,345.6\n").x:to_list())
    assert.same({ 7.868, 7.036 }, read("x,frame\n7.868,1\n7.036,2\n").x:to_list())
    assert.same({ 567, 678 }, read("a,b,c\n1,234,567\n2,345,678\n").c:to_list())
    assert.same({ 234.5, 345.6, 99.5 }, read("1,234.5\n2,345.6\n3,99.5\n").column_2:to_list())
    assert.same({ 1.234, -999 }, read("a\tb\n1.234\t1\n-999\t2\n").a:to_list())
  end)

  it("may first show far down, and are not assumed of the next file", function()
    local head = "a\tb\tc\n" .. ("0.5\t1.5\t2.5\n"):rep(20000)
    assert.equal(1234.5, read(head .. "0.5\t1,234.5\t2.5\n").b[20001])
    helper.refuses(function()
      return read(head .. "0.5\t1,234\t2.5\n")
    end, "line 20002")
  end)
end)

describe("an option settles", function()
  it("what the text cannot", function()
    assert.same({ "t", "1", "2" }, read("t,1,2\n0,5,6\n", { header = true }):names())
    assert.equal(1, #read("1,2\na,b\n3,4\n", { skip = 1 }))
    assert.equal(2, #read("t,F\n1,2\n3,4\nMean,3\nEnd\n", { last_line = -3 }))
    assert.equal(2, #read("t,F\r\n1,2\r\n3,4\r\nt,F,G\r\n1,2,3", { last_line = 3 }))
    assert.equal(1.234, read("a\tb\n1,234\t5,678\n", { decimal = "," }).a[1])
    assert.equal(2, read("t,x\n01/02/2024 23:59:59,1\n02/02/2024 00:00:01,2\n", { date_order = "day_first" }).t[2])
    assert.same({ "Сила" }, read("\xD1\xE8\xEB\xE0\n1.5\n", { encoding = "CP1251" }):names())
    assert.same({ 0.005 }, read("5\n", { names = { "h" }, units = { h = "mm" } }).h:to_list())
    local heard, found = helper.listening(function()
      return read("a,b,c\n1,2,3\n4,5,6\n7,8", { allow_truncated = true })
    end)
    assert.equal(2, #found)
    helper.warns(heard, "line 4")
  end)

  it("nothing in a format that does not take it", function()
    helper.refuses(function()
      return read("a\n1\n", { variable = "x" })
    end, '"variable" means nothing')
  end)
end)

describe("numbers", function()
  it("are rounded as Lua's own reader rounds them, in every form and across blocks", function()
    math.randomseed(1)
    local lines, expected = { "a,b" }, {}
    local FORMS = { "%.0f", "%.3f", "%.7f", "%.14f", "%.6e", "%.15g", "%.17g", "%.18e", "%+.4f", "%12.5f", "%.25f" }
    for i = 1, 60000 do
      local digits = FORMS[math.random(#FORMS)]:format(helper.gaussian() * 10 ^ math.random(-12, 12))
      lines[i + 1], expected[i] = i .. "," .. digits, tonumber(digits) + 0.0
    end
    for _, halfway in ipairs {
      "9007199254740993",
      "9007199254740993.0000001",
      "2.2250738585072011e-308",
      "1e23",
      "4.9e-324",
    } do
      lines[#lines + 1], expected[#expected + 1] =
        "0," .. halfway, tonumber(halfway .. (halfway:find "[.e]" and "" or ".0"))
    end
    assert.equal(wm.array(expected), read(table.concat(lines, "\n") .. "\n").b)
  end)
end)

describe("a file that starts as the last one did", function()
  local HEAD = "t (ms),a,b\n"
  local function after_a_plain_one(rows)
    wm.read(helper.file(HEAD .. "0,1.5,2.5\n1,3.5,4.5\n", "csv"))
    return wm.read(helper.file(HEAD .. rows, "csv"))
  end

  it("is read with its own numbers", function()
    local found = after_a_plain_one "10,7,8\n20,9,1e3\n"
    assert.same({ { 0.01, 0.02 }, { 8, 1000 } }, { found.t:to_list(), found.b:to_list() })
  end)

  it("may still have a row of units, text, or decimal commas", function()
    assert.equal(0.007, after_a_plain_one("ms,mm,N\n10,7,8\n20,9,1\n").a[1])
    assert.same({ "x", "y" }, after_a_plain_one("10,7,x\n20,9,y\n").b)
    assert.equal(7.5, after_a_plain_one('10,"7,5",8\n20,"9,25",1\n').a[1])
  end)

  it("is still refused where it is cut short or empty", function()
    helper.refuses(function()
      after_a_plain_one "0,1.25,2.25\n1,1.25,2.25\n2,1.25,2.25\n3,1.25,2.25\n4,1.25,2.2"
    end, "truncated")
    helper.refuses(function()
      after_a_plain_one ""
    end, "no row of numbers")
  end)
end)
