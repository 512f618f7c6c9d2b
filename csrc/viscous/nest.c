#include "viscous/nest.h"

#include "core/vector.h"
#include "viscous/patch.h"
#include "viscous/poisson.h"
#include "viscous/transfer.h"
#include "viscous/transport.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* In chords: the least width of the finest level, and of the outermost. */
#define NEAR 2.5
#define FAR 600.0

/* Between walls a disturbance dies away within a few widths, so the outermost level need span only so many.
 */
#define CHANNELS 4.0

/* The fourth difference's strength, in streams. Third-order upwinding would have 1/12 of the local speed. The
 * finest level resolves its viscosity and needs little. */
#define FINE_DAMPING 0.01
#define COARSE_DAMPING 0.04

/* Beyond this, the damping would itself need a shorter step. In cells a step. */
#define MOST_DAMPING 0.012

/* Each level's step, in the finest's. Longer ones within forty chords would ripple the loads. */
static size_t pace_of(size_t level) {
    static const size_t paces[] = {1, 2, 4, 4, 4, 4, 8, 16};
    return paces[wm_least(level, sizeof paces / sizeof *paces - 1)];
}

/* Widths with no factor above 5: 64, 80, 96, 128, 160, 192 and so on. */
static size_t width_at(size_t rung) {
    return (64 + 16 * (rung % 3)) << (rung / 3);
}

/* Each row of a rim fills whole cache lines. */
static size_t rim_floats(const wm_level *level) {
    return 2 * level->nx + 2 * (level->ny + WM_STRIP);
}

/* An odd line between layers keeps their rows out of one set of the cache. */
static size_t layer_floats(const wm_level *level) {
    return level->stride * (level->ny + 2) + 16;
}

static double bytes_of(const wm_nest *nest) {
    double floats = 0;
    for (const wm_level *level = nest->levels; level < nest->levels + nest->count; level++) {
        floats += WM_LEVEL_ARRAYS * (double)layer_floats(level) + 4 * (double)rim_floats(level);
    }
    return sizeof(float) * floats;
}

/* Each level has fewer cells than the last, so cost and memory are a fixed multiple of the finest's. */
double wm_nest_plan(wm_nest *nest, size_t resolution, double width) {
    const double reach = fmax(fmin(FAR, CHANNELS * width), 4 * NEAR);
    nest->channel = (wm_channel){width, 0};
    size_t rung = 0;
    while ((double)width_at(rung) < NEAR * (double)resolution) {
        rung++;
    }
    nest->count = 0;
    for (bool far = false; !far; nest->count++) {
        const size_t nx = width_at(rung);
        wm_level *level = &nest->levels[nest->count];
        *level =
            (wm_level){.nx = nx, .ny = (nx / 8 * 7 + WM_STRIP / 2) / WM_STRIP * WM_STRIP, .stride = nx + 16};
        level->spacing = ldexp(1 / (double)resolution, (int)nest->count);
        /* An edge that images may cross cannot be carried on from its past. */
        const wm_level *finer = nest->count > 0 ? level - 1 : NULL;
        const bool crossed = finer != NULL && finer->spacing * (double)finer->ny > width / 2;
        level->pace = crossed ? finer->pace : pace_of(nest->count);
        far = level->spacing * (double)nx >= reach || nest->count + 1 == WM_MOST_LEVELS;
        level->parent = far ? NULL : level + 1;
        rung -= wm_least(rung, nest->count < 2 ? 1 : 2);
    }
    return bytes_of(nest);
}

static float *place_rim(const wm_level *level, float *memory, wm_rim *rim) {
    *rim = (wm_rim){memory, memory + level->nx, memory + 2 * level->nx,
                    memory + 2 * level->nx + level->ny + WM_STRIP};
    return memory + rim_floats(level);
}

wm_status wm_nest_create(wm_arena *arena, wm_nest *nest) {
    nest->team.size = wm_least(wm_least(wm_core_count(), WM_MOST_MEMBERS), wm_strips(nest->levels));
    WM_NEW(arena, wm_lanes, work, nest->team.size * nest->levels[0].nx)
    nest->work = work;
    /* One block, with room to start on a huge page. */
    const size_t bytes = (size_t)bytes_of(nest);
    WM_NEW(arena, char, block, bytes + 2 * WM_HUGE_PAGE)
    wm_memory_prepare(block, bytes + 2 * WM_HUGE_PAGE);
    float *memory = memset(block + (WM_HUGE_PAGE - (uintptr_t)block % WM_HUGE_PAGE), 0, bytes);
    for (wm_level *level = nest->levels; level < nest->levels + nest->count; level++) {
        float **const layers[WM_LEVEL_ARRAYS] = {&level->stream_function, &level->vorticity, &level->spare,
                                                 &level->rates[0], &level->rates[1]};
        for (size_t k = 0; k < WM_LEVEL_ARRAYS; k++, memory += layer_floats(level)) {
            *layers[k] = memory;
        }
        for (size_t k = 0; k < 4; k++) {
            memory = place_rim(level, memory, k == 3 ? &level->rim : &level->past[k]);
        }
        WM_TRY(wm_poisson_prepare(arena, level));
        if (level->parent != NULL) {
            wm_cover(level, level + 1);
        }
    }
    return WM_OK;
}

/* A level takes from none that is finer than itself, which it would alias. */
void wm_nest_inherit(const wm_nest *nest, const wm_nest *coarse) {
    for (size_t l = 0; l < nest->count; l++) {
        wm_resample(&coarse->levels[wm_least(l - (l > 0), coarse->count - 1)], &nest->levels[l]);
    }
}

/* How many levels' steps end now. */
static size_t levels_due(const wm_nest *nest) {
    size_t due = 1;
    while (due < nest->count && nest->steps % nest->levels[due].pace == 0) {
        due++;
    }
    return due;
}

static void transport_strip(const wm_nest *nest, const wm_level *level, size_t strip, size_t steps) {
    static const double adams_bashforth[3][3] = {
        {1, 0, 0}, {1.5, -0.5, 0}, {23.0 / 12, -16.0 / 12, 5.0 / 12}};
    const double *rule = adams_bashforth[wm_least(steps / level->pace, 2)];
    const double step = nest->step * (double)level->pace;
    const double damping = level == nest->levels ? FINE_DAMPING : COARSE_DAMPING;
    wm_transport(level, strip, nest->viscosity, fmin(damping, MOST_DAMPING * level->spacing / step),
                 (double[]){rule[0] * step, rule[1] * step, rule[2] * step});
}

static void transport_finest(void *context, size_t strip, size_t member) {
    const wm_nest *nest = context;
    (void)member;
    transport_strip(nest, nest->levels, strip, nest->steps);
}

/* An item is a strip of the second level, and the same share of those beyond it. */
static void transport_coarser(void *context, size_t item, size_t member) {
    const wm_nest *nest = context;
    const size_t items = wm_strips(&nest->levels[1]);
    (void)member;
    for (const wm_level *level = nest->levels + 1; level < nest->levels + nest->ahead.levels; level++) {
        for (size_t strip = item * wm_strips(level) / items; strip < (item + 1) * wm_strips(level) / items;
             strip++) {
            transport_strip(nest, level, strip, nest->ahead.steps);
        }
    }
}

void wm_nest_work_ahead(wm_nest *nest) {
    if (levels_due(nest) > 1) {
        nest->ahead.levels = levels_due(nest);
        nest->ahead.steps = nest->steps;
        wm_team_start(&nest->team, WM_SPARE, transport_coarser, nest, wm_strips(&nest->levels[1]));
    }
}

void wm_nest_begin_transport(wm_nest *nest) {
    wm_team_start(&nest->team, WM_URGENT, transport_finest, nest, wm_strips(nest->levels));
}

void wm_nest_end_transport(wm_nest *nest) {
    wm_team_finish(&nest->team, WM_URGENT);
    nest->steps++;
    const size_t due = levels_due(nest);
    if (due > 1) {
        wm_team_finish(&nest->team, WM_SPARE);
    }
    for (wm_level *level = nest->levels; level < nest->levels + due; level++) {
        float *const old[2] = {level->vorticity, level->rates[0]};
        level->vorticity = level->spare;
        level->spare = old[0];
        level->rates[0] = level->rates[1];
        level->rates[1] = old[1];
    }
}

/* A stage of the work on one level. */
typedef struct {
    const wm_nest *nest;
    const wm_level *level;
} stage;

static void coarsen(void *context, size_t strip, size_t member) {
    (void)member;
    wm_coarsen(((const stage *)context)->level, strip);
}

static void reflect(void *context, size_t strip, size_t member) {
    const stage *self = context;
    (void)member;
    wm_reflect(self->level, &self->nest->channel, strip);
}

static void inwards(void *context, size_t strip, size_t member) {
    const stage *self = context;
    wm_fill_edges(self->level, strip, self->nest->steps);
    wm_poisson_inwards(self->level, strip, self->nest->work + member * self->nest->levels[0].nx);
}

static void sum(void *context, size_t half, size_t member) {
    (void)member;
    wm_poisson_sum(((const stage *)context)->level, half);
}

static void share(void *context, size_t half, size_t member) {
    (void)member;
    wm_poisson_share(((const stage *)context)->level, half);
}

static void outwards(void *context, size_t strip, size_t member) {
    const stage *self = context;
    wm_poisson_outwards(self->level, strip, self->nest->work + member * self->nest->levels[0].nx);
}

/* The vorticity goes out to the coarsest level that is due, and the stream function comes back. */
void wm_nest_solve(wm_nest *nest) {
    const size_t due = levels_due(nest);
    for (const wm_level *level = nest->levels; level < nest->levels + due; level++) {
        if (wm_meets_walls(level, &nest->channel)) {
            wm_fade_at_walls(level, &nest->channel);
            wm_team_run(&nest->team, reflect, &(stage){nest, level}, wm_strips(level));
        }
        if (level + 1 < nest->levels + due) {
            wm_team_run(&nest->team, coarsen, &(stage){nest, level}, wm_strips(level));
        }
    }
    for (size_t l = due; l-- > 0;) {
        wm_level *level = &nest->levels[l];
        stage self = {nest, level};
        memcpy(level->stream, nest->stream, sizeof nest->stream);
        wm_team_run(&nest->team, inwards, &self, wm_strips(level));
        wm_team_run(&nest->team, sum, &self, 2);
        wm_team_run(&nest->team, share, &self, 2);
        wm_team_run(&nest->team, outwards, &self, wm_strips(level));
        if (level->parent == NULL && wm_meets_walls(level, &nest->channel)) {
            wm_close_walls(level, &nest->channel, (float *)nest->work);
        }
    }
}

typedef struct {
    const wm_level *level;
    double fastest[WM_MOST_MEMBERS];
} search;

static void search_strip(void *context, size_t strip, size_t member) {
    search *found = context;
    found->fastest[member] = fmax(found->fastest[member], wm_fastest_flow(found->level, strip));
}

/* The second level's cells and its step are both twice the first's. */
double wm_nest_courant(wm_nest *nest) {
    search found = {0};
    double fastest = 0;
    for (found.level = nest->levels; found.level < nest->levels + 2; found.level++) {
        wm_team_run(&nest->team, search_strip, &found, wm_strips(found.level));
    }
    for (size_t member = 0; member < nest->team.size; member++) {
        fastest = fmax(fastest, found.fastest[member]);
    }
    return fastest * nest->step / nest->levels[0].spacing;
}

/* A level that is part of the way through its step has its flow carried on by the stream. */
void wm_nest_velocity(const wm_nest *nest, double x, double y, double velocity[2]) {
    memcpy(velocity, nest->stream, sizeof nest->stream);
    for (const wm_level *level = nest->levels; level != NULL; level = level->parent) {
        const double age = nest->step * (double)(nest->steps % level->pace);
        wm_patch patch;
        if (wm_patch_at(level, x - age * level->stream[0], y - age * level->stream[1], &patch)) {
            wm_patch_velocity(level, &patch, velocity);
            velocity[0] += nest->stream[0] - level->stream[0];
            velocity[1] += nest->stream[1] - level->stream[1];
            return;
        }
    }
}
