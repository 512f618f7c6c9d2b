-- A table from an NI TDMS file: the channels of a group that share a length and a time step, or overlap in time.
local array = require "wingmill.values.array"
local choice = require "wingmill.formats.choice"
local context = require "wingmill.support.context"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local header = require "wingmill.formats.header"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local tdms_index = require "wingmill.formats.tdms_index"
local tdms_scaling = require "wingmill.formats.tdms_scaling"
local text = require "wingmill.support.text"
local units = require "wingmill.values.units"

local tdms = { name = "NI TDMS", OPTIONS = { "group", "channels", "allow_truncated" } }

---@param file wm.Source
---@return boolean
function tdms.recognise(file)
  return file.opening:find "^TDS[mh]" ~= nil and file.opening:sub(5, 8):find("\0", 1, true) ~= nil
end

---The names in a path such as /'group'/'channel', where a quote is written twice.
---@param path string
---@return string[]
local function names_in(path)
  local names, position = {}, 1
  while path:find("^/'", position) do
    local close = path:find("'", position + 2, true)
    while close and path:sub(close + 1, close + 1) == "'" do
      close = path:find("'", close + 2, true)
    end
    names[#names + 1] = source.decode((path:sub(position + 2, (close or 0) - 1):gsub("''", "'")))
    position = (close or #path) + 1
  end
  return names
end

---@param file wm.Source
---@param runs wm.TdmsRun[]
---@param length integer
---@param part (fun(run: wm.TdmsRun): string, integer)? the type and offset of a part of each sample
---@return wm.Array
local function gather(file, runs, length, part)
  local x, filled = array.new(length), 0
  for _, run in ipairs(runs) do
    local sample, shift = run.type, 0
    if part then
      sample, shift = part(run)
    end
    if filled + run.count * run.chunks > length or not sample:find "^.[iuf]" then
      errors.raise "it holds complex or extended-precision numbers, or changes its type, which is not supported"
    end
    core.read_samples(
      file.file,
      x,
      filled,
      sample,
      run.offset + shift,
      run.count,
      run.stride,
      run.chunks,
      run.chunk_stride
    )
    filled = filled + run.count * run.chunks
  end
  if filled < length then
    errors.raise "its scaling asks for raw data that it does not hold"
  end
  return x
end

---Seconds from the first time stamp. Each is whole seconds and 64 bits of fraction, in the file's byte order.
---@param file wm.Source
---@param object wm.TdmsObject
---@return wm.Array
local function elapsed(file, object)
  local halves = tables.map({ "i8", "u8" }, function(sample)
    local x = gather(file, object.runs, object.length, function(run)
      local order = run.type:sub(1, 1)
      return run.type:sub(2) == "t16" and order .. sample or "", (order == "<") == (sample == "i8") and 8 or 0
    end)
    return x - x[1]
  end)
  return halves[1] + halves[2] / 2 ^ 64
end

---A chunk of strings is the offset at which each ends, and then their bytes.
---@param file wm.Source
---@param object wm.TdmsObject
---@return string[]
local function strings(file, object)
  local found = {}
  for _, run in ipairs(object.runs) do
    for chunk = 0, run.type:sub(2) == "s1" and run.chunks - 1 or errors.raise "it changes its type" do
      local bytes, start = source.bytes(file, run.offset + chunk * run.chunk_stride, run.bytes), 4 * run.count
      for i = 1, run.count do
        local finish = 4 * run.count + string.unpack(run.type:sub(1, 1) .. "I4", bytes, 4 * i - 3)
        if finish < start or finish > #bytes then
          errors.raise "the file is damaged: a string lies outside its chunk"
        end
        found[#found + 1], start = source.decode(bytes:sub(start + 1, finish)), finish
      end
    end
  end
  return found
end

---@param file wm.Source
---@param channel table
---@return wm.Column
local function column_of(file, channel)
  local _ <close> = context.within("channel " .. text.quote(channel.name))
  local object = channel.object
  local first, unit = object.runs[1], object.properties.unit_string
  if object.changed then
    errors.raise("its %s changes part of the way through, which is not supported", text.quote(object.changed))
  elseif first.type:sub(2) == "s1" then
    return { name = channel.name, values = strings(file, object) }
  elseif first.type:sub(2) == "t16" then
    return { name = channel.name, values = elapsed(file, object), unit = "s" }
  end
  local values = tdms_scaling.apply(channel.holders, function(scaler)
    local runs = tables.filter(object.runs, function(run)
      return run.scaler == (scaler or first.scaler)
    end)
    if not scaler and #runs < #object.runs then
      errors.raise "it has several DAQmx scalers and no scale that combines them"
    end
    local x, bit = gather(file, runs, object.length), runs[1].bit
    return bit and (x % 2 ^ (bit + 1) - x % 2 ^ bit) / 2 ^ bit or x
  end)
  return {
    name = channel.name,
    values = values,
    unit = type(unit) == "string" and unit ~= "" and source.decode(unit) or nil,
  }
end

---@param walk wm.TdmsWalk
---@return table[] channels that have samples
local function channels_of(walk)
  local channels, groups = {}, {}
  for _, object in ipairs(walk.objects) do
    local names = names_in(object.path)
    if #names == 1 then
      groups[names[1]] = object.properties
    elseif #names == 2 and object.length > 0 then
      local step, start = object.properties.wf_increment, object.properties.wf_start_offset
      step, start = type(step) == "number" and step > 0 and step or nil, type(start) == "number" and start or 0
      channels[#channels + 1] = { group = names[1], name = names[2], object = object, step = step, start = start }
    end
  end
  for _, channel in ipairs(channels) do
    channel.holders =
      { channel.object.properties, groups[channel.group] or {}, walk.by_path["/"] and walk.by_path["/"].properties }
  end
  return channels
end

---@param channels table[]
---@param identity fun(channel: table): string what the channels of one table share
---@param key fun(members: table[]): string|string[]
---@return wm.Candidate[]
local function tables_by(channels, identity, key)
  local candidates, known = {}, {}
  for _, channel in ipairs(channels) do
    local id = identity(channel)
    if not known[id] then
      known[id] = { rows = channel.object.length, members = {} }
      candidates[#candidates + 1] = known[id]
    end
    table.insert(known[id].members, channel)
  end
  for _, each in ipairs(candidates) do
    each.key, each.width = key(each.members), #each.members
  end
  return candidates
end

---@param channels table[]
---@param field "group"|"name"
---@param wanted string
---@return table[]
local function those_named(channels, field, wanted)
  local found = tables.filter(channels, function(channel)
    return channel[field] == wanted
  end)
  if #found == 0 then
    local known = tables.sorted_keys(tables.places(tables.pluck(channels, field)))
    errors.raise(
      "no %s is named %s; there are %s",
      field == "name" and "channel" or field,
      text.quote(wanted),
      text.list(known)
    )
  end
  return found
end

---Seconds from 1904, where LabVIEW's time begins, to 1970.
local UNIX_EPOCH = 2082844800

---@param channel table with a step
---@return string label the unit of its steps
---@return wm.Unit? that unit, where it is one of time
local function x_unit(channel)
  local label = channel.object.properties.wf_xunit_string
  label = type(label) == "string" and label ~= "" and source.decode(label) or "s"
  local unit = units.parse(label)
  return label, unit and unit.si == "s" and unit or nil
end

---The times of a waveform's samples, from the stamp of another's start.
---@param channel table with a step
---@param first table
---@return wm.Array
local function times_of(channel, first)
  local own, origin = channel.object.properties.wf_start_time, first.object.properties.wf_start_time
  local lag = math.type(own) and math.type(origin) and own - origin or 0
  local t, unit = array.steps(0, 1, channel.object.length) * channel.step + channel.start, select(2, x_unit(channel))
  return unit and t * unit.multiplier / unit.divisor + (math.abs(lag) > 2e-6 and lag or 0) or t
end

---Whether these are waveforms, each on a clock of its own, that share enough time to be joined.
---@param candidates wm.Candidate[]
---@return boolean
local function overlap(candidates)
  local from, to, step, clocks = -math.huge, math.huge, 0, {}
  for _, candidate in ipairs(candidates) do
    local channel = candidate.members[1]
    local t = channel.step and select(2, x_unit(channel)) and times_of(channel, candidates[1].members[1])
    if not t or #t < 2 or clocks[t[1] .. " " .. t[2]] then
      return false
    end
    from, to, step = math.max(from, t[1]), math.min(to, t[#t]), math.max(step, t[2] - t[1])
    clocks[t[1] .. " " .. t[2]] = true
  end
  return to - from > 8 * step
end

---@param channels table[]
---@param settings wm.ReadOptions
---@return table[]
local function chosen(channels, settings)
  channels = settings.group and those_named(channels, "group", settings.group) or channels
  if settings.channels then
    local all = channels
    channels = {}
    for _, name in ipairs(settings.channels) do
      local found = those_named(all, "name", name)
      table.move(found, 1, #found, #channels + 1, channels)
    end
  end
  channels = choice.only(
    tables_by(channels, function(channel)
      return channel.group
    end, function(members)
      return members[1].group
    end),
    "group"
  ).members
  local timed = tables.filter(channels, function(channel)
    return channel.step
  end)[1] or {}
  local candidates = tables_by(channels, function(channel)
    local timing = channel.step and channel or timed
    return ("%d %a %a"):format(channel.object.length, timing.step or 0, timing.start or 0)
  end, function(members)
    return tables.pluck(members, "name")
  end)
  return #candidates > 1 and overlap(candidates) and channels or choice.only(candidates, "channels").members
end

---@param file wm.Source
---@param settings wm.ReadOptions
---@return wm.Column[]
function tdms.read(file, settings)
  if file.opening:find "^TDSh" then
    errors.raise "this is only the index of a TDMS file; read the .tdms beside it"
  end
  local columns, timed, clocks = {}, nil, {}
  for i, channel in ipairs(chosen(channels_of(tdms_index.of(file, settings.allow_truncated)), settings)) do
    columns[i], timed = column_of(file, channel), timed or channel.step and channel
    local t = channel.step and times_of(channel, timed)
    local known = t
      and tables.filter(clocks, function(other)
        local slack = 0.01 * math.abs((t[2] or t[1]) - t[1])
        return #other == #t and math.abs(other[1] - t[1]) <= slack and math.abs(other[#t] - t[#t]) <= slack
      end)[1]
    clocks[#clocks + 1] = not known and t or nil
    columns[i].times = t and not rawequal(known or t, clocks[1]) and select(2, x_unit(timed)) and (known or t) or nil
  end
  if timed then
    local label, unit = x_unit(timed)
    local stamp = timed.object.properties.wf_start_time
    local origin = unit and math.type(stamp) and stamp > UNIX_EPOCH and stamp < 1e11 and stamp - UNIX_EPOCH or nil
    columns[#columns + 1] = unit and { name = "t", unit = "s", values = clocks[1], made = true, origin = origin }
      or { name = "x", unit = label, values = clocks[1] }
  end
  return header.distinguish(columns)
end

return tdms
