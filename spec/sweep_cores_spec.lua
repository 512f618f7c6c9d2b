local core = require "wingmill.core"
local helper = require "spec.support.helper"
local wm = require "wingmill"

describe("a sweep's cores", function()
  --- The workers of the first rank and the threads of each, on a made-up machine.
  local function team(machine, variables, points, jobs)
    local stubs = {
      stub(core, "cores", machine.mask),
      stub(core, "cores_of", machine.launcher),
      stub(os, "getenv", function(name)
        return variables[name] and tostring(variables[name])
      end),
    }
    local threads, start = {}, core.start_process
    stubs[4] = stub(core, "start_process", function(body, count)
      threads[#threads + 1] = count
      return start(body, count)
    end)
    -- The real group's leader may have ended, and its launcher then cannot be told.
    local open = io.open
    stubs[5] = stub(io, "open", function(path, ...)
      return open(path:find "^/proc/%d+/stat$" and "/proc/self/stat" or path, ...)
    end)
    wm.on_warning(function() end)
    local ok, failure = pcall(wm.sweep, {
      over = { i = wm.linspace(1, points, points) },
      store = helper.path "sweep",
      jobs = jobs,
      run = function()
        return 1
      end,
    })
    wm.on_warning()
    for _, each in ipairs(stubs) do
      each:revert()
    end
    assert(ok, failure)
    return threads
  end

  local WHOLE, HALF = { mask = 8, launcher = 8 }, { mask = 4, launcher = 8 }

  local function open_mpi(ranks, here)
    return { OMPI_COMM_WORLD_RANK = 0, OMPI_COMM_WORLD_SIZE = ranks, OMPI_COMM_WORLD_LOCAL_SIZE = here }
  end

  it("go to workers, and to threads where workers are few", function()
    assert.same({ 1, 1, 1, 1 }, team(HALF, {}, 6))
    assert.same({ 4, 4 }, team(WHOLE, {}, 6, 2))
    assert.same({ 2, 2, 2 }, team(WHOLE, {}, 3))
    assert.same({ 1, 1, 1 }, team({ mask = 2, launcher = 2 }, {}, 3, 3))
  end)

  it("are divided among the unbound ranks of a node", function()
    assert.same({ 1, 1, 1, 1 }, team(WHOLE, open_mpi(4, 2), 20))
    assert.same({ 2, 2 }, team(WHOLE, open_mpi(4, 2), 20, 2))
    assert.same({ 4 }, team(WHOLE, open_mpi(4, 2), 4))
    assert.same({ 1 }, team(WHOLE, open_mpi(12, 12), 24))
    assert.same({ 4 }, team(WHOLE, { PMI_RANK = 0, PMI_SIZE = 4, MPI_LOCALNRANKS = 2 }, 4))
  end)

  it("are divided among all the ranks where the launcher does not say more", function()
    assert.same({ 2 }, team({ mask = 8, launcher = 0 }, { PMI_RANK = 0, PMI_SIZE = 4 }, 4))
  end)

  it("stay whole in a rank's own mask, and are divided in a socket that ranks share", function()
    assert.same({ 4 }, team(HALF, open_mpi(2, 2), 2))
    assert.same({ 2 }, team(HALF, open_mpi(3, 3), 3))
    assert.same({ 2 }, team(HALF, open_mpi(4, 4), 4))
  end)

  it("keep to what Slurm has allotted", function()
    local step = { SLURM_PROCID = 0, SLURM_STEP_NUM_TASKS = 10, SLURM_STEP_TASKS_PER_NODE = "4(x2),2" }
    for node, threads in ipairs { 1, 1, 3 } do
      assert.same({ threads }, team(WHOLE, helper.with(step, { SLURM_NODEID = node - 1, SLURM_CPUS_ON_NODE = 6 }), 10))
    end
    assert.same({ 4 }, team(HALF, helper.with(step, { SLURM_NODEID = 2, SLURM_CPUS_ON_NODE = 8 }), 10))
    assert.same({ 3 }, team(WHOLE, { SLURM_CPUS_PER_TASK = 3 }, 2, 1))
    assert.same({ 2 }, team(WHOLE, { SLURM_CPUS_ON_NODE = 2 }, 2, 1))
    assert.same({ 2 }, team(WHOLE, helper.with(open_mpi(4, 4), { SLURM_CPUS_PER_TASK = 8 }), 4))
  end)

  it("are what WINGMILL_THREADS says, under any launcher", function()
    assert.same({ 8 }, team(WHOLE, helper.with(open_mpi(4, 4), { WINGMILL_THREADS = 8, SLURM_CPUS_PER_TASK = 2 }), 4))
    assert.same({ 2 }, team(WHOLE, helper.with(open_mpi(4, 4), { WINGMILL_THREADS = 0 }), 4))
  end);

  (helper.shell "command -v mpirun" ~= "" and it or pending)("are halved by two unbound ranks of mpirun", function()
    local script = [[
      require("wingmill").sweep { over = { i = { 1, 2 } }, store = ..., run = function()
        print("threads " .. require("wingmill.core").cores())
        return 1
      end }
    ]]
    local launch = "env -u WINGMILL_THREADS OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"
      .. " ASAN_OPTIONS=detect_leaks=0 mpirun --oversubscribe --host localhost:2 --mca oob_tcp_if_include lo"
      .. " --bind-to none -n 2 lua5.4 %s %s 2>&1"
    local output = helper.shell(launch:format(helper.file(script, "lua"), helper.path "sweep"))
    local half = math.max(tonumber((helper.shell "env -u OMP_NUM_THREADS nproc")) // 2, 1)
    assert.equal(2, select(2, output:gsub(("threads %d\n"):format(half), "")), output)
  end)
end)
