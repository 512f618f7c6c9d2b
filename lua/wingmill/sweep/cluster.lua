-- Which share of a sweep is this process's, from what mpirun, srun or a Slurm job array has set.
local core = require "wingmill.core"

local cluster = {}

---@param name string
---@return integer?
local function setting(name)
  return math.tointeger(tonumber((os.getenv(name) or ""):match "^[0-9]+$" or ""))
end

---A batch script's own shell has a rank and the job's task count too, but it runs alone: only a step shares.
---@return integer?
local function slurm_tasks()
  local in_batch_script = setting "SLURM_JOB_ID" and not setting "SLURM_STEP_ID"
  local in_step, in_job = setting "SLURM_STEP_NUM_TASKS", setting "SLURM_NTASKS"
  -- A job submitted from within a step inherits that step's count.
  return in_step and math.min(in_step, in_job or in_step) or not in_batch_script and in_job or nil
end

---@return integer rank from 0
---@return integer size
local function launched()
  for _, each in ipairs {
    { setting "OMPI_COMM_WORLD_RANK", setting "OMPI_COMM_WORLD_SIZE" },
    { setting "PMI_RANK", setting "PMI_SIZE" },
    { setting "SLURM_PROCID", slurm_tasks() },
  } do
    if each[1] and each[2] and each[1] < each[2] then
      return each[1], each[2]
    end
  end
  return 0, 1
end

---An array with gaps is shared out as if it had none, so no two tasks get one point.
---@return integer index from 0
---@return integer size
local function arrayed()
  local id, first = setting "SLURM_ARRAY_TASK_ID", setting "SLURM_ARRAY_TASK_MIN" or 0
  local step = math.max(setting "SLURM_ARRAY_TASK_STEP" or 1, 1)
  local last = setting "SLURM_ARRAY_TASK_MAX" or first + step * ((setting "SLURM_ARRAY_TASK_COUNT" or 1) - 1)
  if not (id and id >= first and id <= last) then
    return 0, 1
  elseif (setting "SLURM_ARRAY_TASK_COUNT" or (last - first) // step + 1) ~= (last - first) // step + 1 then
    -- For a list such as 0,4,5 Slurm gives the first gap as the step.
    step = 1
  end
  return (id - first) // step, (last - first) // step + 1
end

---This node's entry in a list such as "4(x2),3".
---@return integer?
local function slurm_tasks_here()
  local node = setting "SLURM_NODEID" or math.huge
  for tasks, repeats in (os.getenv "SLURM_STEP_TASKS_PER_NODE" or ""):gmatch "([0-9]+)%(?x?([0-9]*)" do
    node = node - (tonumber(repeats) or 1)
    if node < 0 then
      return math.tointeger(tonumber(tasks))
    end
  end
  return nil
end

---@param process string its id, or "self"
---@return string? parent
---@return string? group
local function family_of(process)
  local file <close> = io.open(("/proc/%s/stat"):format(process))
  return (file and file:read "a" or ""):match "^.*%) %S+ (%d+) (%d+)"
end

---A launcher gives each rank a process group, so it is the parent of our group's leader, even behind a shell script.
---@return integer 0 if that cannot be told
local function launcher_cores()
  local _, group = family_of "self"
  local launcher = group and family_of(group)
  return launcher and core.cores_of(tonumber(launcher)) or 0
end

---The cores that fall to this process. The ranks on a node are taken to be spread evenly over as many masks like ours
---as their launcher's cores hold: one if they are unbound, one for each socket, or one for each rank.
---@param ranks integer on all the nodes
---@return integer
local function cores_for(ranks)
  local own = core.cores()
  -- Read as the C reads it.
  if (os.getenv "WINGMILL_THREADS" or ""):find "^%s*%+?0*[1-9]" then
    return own
  end
  local by_mpi = setting "OMPI_COMM_WORLD_LOCAL_SIZE" or setting "MPI_LOCALNRANKS"
  local here = math.max(math.min(by_mpi or slurm_tasks_here() or ranks, ranks), 1)
  local allotted = not by_mpi and setting "SLURM_CPUS_ON_NODE"
  local masks = math.max(((allotted or launcher_cores()) + own // 2) // own, 1)
  local share = math.min(own, allotted or own) // ((here + masks - 1) // masks)
  return math.max(math.min(share, setting "SLURM_CPUS_PER_TASK" or share), 1)
end

---@class wm.Share
---@field index integer from 0
---@field count integer
---@field cores integer for its workers and their threads

---@return wm.Share
function cluster.share()
  local rank, ranks = launched()
  local task, tasks = arrayed()
  return {
    index = task * ranks + rank,
    count = tasks * ranks,
    cores = cores_for(ranks),
  }
end

return cluster
