-- A Wireshark dissector for NYSE Euronext's binary order entry, written by `nyxsim dissector`.
-- Try it with `tshark -X lua_script:THIS_FILE -r CAPTURE`, or put it in the personal Lua plugins folder.
-- It has no bitwise operators, so that it runs on Lua 5.2 to 5.4.

local DIALECTS = {} -- Generated from the layouts.

local HEADER_SIZE = 4
local MAKERS = {
    uint64 = ProtoField.uint64, int64 = ProtoField.int64, string = ProtoField.string,
    bytes = ProtoField.bytes, none = ProtoField.none,
}

-- Wireshark's strings are UTF-8 and end at a NUL, where the wire's may hold any byte.
local function text_of(raw)
    return (raw:gsub("\0+$", ""):gsub("[\0\128-\255]", function(character)
        local byte = character:byte()
        if byte == 0 then return "\226\144\128" end
        return string.char(192 + math.floor(byte / 64), 128 + byte % 64)
    end))
end

local function value_of(field, range, column_type)
    if field.kind == "i" then return range:int64() end
    if field.kind ~= "u" then return text_of(range:bytes():raw()) end
    return column_type == "int64" and Int64.new(range:uint64()) or range:uint64()
end

-- Adds the fields to the tree, and those that are filled to the summary.
local function add_fields(dialect, fields, tvb, start, tree, summary)
    for _, field in ipairs(fields) do
        local range, column = tvb(start + field.offset, field.size), dialect.columns[field.column]
        if field.block then
            local size = math.floor(field.size / field.count)
            for index = 0, field.count - 1 do
                local at, inner = start + field.offset + index * size, {}
                local label = string.format("%s[%d]", field.name, index)
                local branch = tree:add(column.field, tvb(at, size))
                branch:set_text(label)
                add_fields(dialect, field.block, tvb, at, branch, inner)
                if #inner > 0 then summary[#summary + 1] = label .. "=(" .. table.concat(inner, " ") .. ")" end
            end
        elseif field.kind == "bytes" then
            tree:add(column.field, range)
        else
            local value = value_of(field, range, column.type)
            tree:add(column.field, range, value)
            if not field.quiet and range:bytes():raw():find("[^\0]") then
                summary[#summary + 1] = field.name .. "=" .. tostring(value):gsub("%c", "?")
            end
        end
    end
end

-- The form of a whole frame: the one whose optional fields are those that its bitmap asks for.
local function form_of(dialect, message, frame)
    if dialect.terminator and frame:byte(-1) ~= dialect.terminator then return nil end
    local key = 0
    if message.bitmap then
        local bitmap = 0
        for at = 1, message.bitmap.size do bitmap = bitmap * 256 + frame:byte(message.bitmap.offset + at) end
        for _, mask in ipairs(message.bitmap.masks) do key = key + math.floor(bitmap / mask) % 2 * mask end
    end
    local form = message.forms[key]
    return form.size == #frame and form or nil
end

-- What starts at an offset: a message and its form, or the number of bytes still to come, or nothing.
local function look(dialect, data, at)
    local header = data:sub(at + 1, at + HEADER_SIZE)
    if #header < HEADER_SIZE then
        return nil, nil, dialect.beginnings[header] and DESEGMENT_ONE_MORE_SEGMENT
    end
    local message = dialect.by_header[header]
    if not message then return nil end
    local size = header:byte(3) * 256 + header:byte(4)
    if at + size > #data then return nil, nil, at + size - #data end
    local form = form_of(dialect, message, data:sub(at + 1, at + size))
    return form and message, form
end

local function announce(dialect, pinfo, line)
    pinfo.cols.protocol:set(dialect.name)
    -- The fence keeps this line when the same packet holds another frame.
    pinfo.cols.info:set(line .. "; ")
    pinfo.cols.info:fence()
end

local function add_frame(dialect, message, form, tvb, at, pinfo, tree)
    local title = message.id .. " " .. message.title
    local branch, summary = tree:add(dialect.proto, tvb(at, form.size)), { title }
    branch:append_text(", " .. title)
    branch:add(dialect.type_field, tvb(at, 2), message.id):set_generated()
    add_fields(dialect, form.fields, tvb, at, branch, summary)
    announce(dialect, pinfo, table.concat(summary, " "))
end

local function add_stray(dialect, tvb, from, to, pinfo, tree)
    if to == from then return end
    tree:add(dialect.proto, tvb(from, to - from)):add_proto_expert_info(dialect.stray)
    announce(dialect, pinfo, string.format("[%d bytes that are no known message]", to - from))
end

local function dissect(dialect, tvb, pinfo, tree)
    local data, at, done = tvb:bytes():raw(), 0, 0
    local can_wait = pinfo.can_desegment > 0 and tvb:len() == tvb:reported_len()
    while at < #data do
        local message, form, wanted = look(dialect, data, at)
        if message then
            add_stray(dialect, tvb, done, at, pinfo, tree)
            add_frame(dialect, message, form, tvb, at, pinfo, tree)
            at = at + form.size
            done = at
        elseif wanted and can_wait then
            pinfo.desegment_offset, pinfo.desegment_len = at, wanted
            break
        else
            at = at + 1
        end
    end
    add_stray(dialect, tvb, done, at, pinfo, tree)
    return #data
end

local function register(dialect)
    local proto = Proto(dialect.filter, "NYSE Euronext order entry (" .. dialect.name .. ")")
    dialect.proto = proto
    dialect.type_field = ProtoField.string(dialect.filter .. ".type", "Type")
    dialect.stray = ProtoExpert.new(
        dialect.filter .. ".stray", "Bytes that are no known message", expert.group.UNDECODED, expert.severity.WARN
    )
    local fields = { dialect.type_field }
    for path, column in pairs(dialect.columns) do
        column.field = MAKERS[column.type](dialect.filter .. "." .. path, column.name)
        fields[#fields + 1] = column.field
    end
    proto.fields, proto.experts = fields, { dialect.stray }

    dialect.by_header, dialect.beginnings = {}, {}
    for _, message in ipairs(dialect.messages) do
        for _, form in pairs(message.forms) do
            dialect.by_header[form.header] = message
            for size = 1, HEADER_SIZE - 1 do dialect.beginnings[form.header:sub(1, size)] = true end
        end
    end

    function proto.dissector(tvb, pinfo, tree)
        local data = tvb:bytes():raw()
        if not look(dialect, data, 0) then
            -- Another dialect on this one's port is left to the heuristics.
            for _, other in ipairs(DIALECTS) do
                if other.by_header[data:sub(1, HEADER_SIZE)] and other ~= dialect then return 0 end
            end
        end
        return dissect(dialect, tvb, pinfo, tree)
    end

    proto:register_heuristic("tcp", function(tvb, pinfo, tree)
        if tvb:len() == 0 or not dialect.beginnings[tvb(0, 1):bytes():raw()] then return false end
        local message, _, wanted = look(dialect, tvb:bytes():raw(), 0)
        if not (message or wanted and pinfo.can_desegment > 0) then return false end
        -- Only a whole frame claims the connection. The start of one waits for the rest, and is judged again.
        if message then pinfo.conversation = proto end
        dissect(dialect, tvb, pinfo, tree)
        return true
    end)
    for _, port in ipairs(dialect.ports) do DissectorTable.get("tcp.port"):add(port, proto) end
end

for _, dialect in ipairs(DIALECTS) do register(dialect) end
