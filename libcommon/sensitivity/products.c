#include "sensitivity/products.h"

#include <string.h>

#include "support/hash.h"
#include "support/memory.h"

/* So many gradients give the map to about a fifth. For so few sites the rows, which are exact, cost no more. */
enum { GRADIENTS_FOR_MAP = 16, FEW_SITES = 6 };

static void add_datum(struct giem_data *data, struct giem_observation datum)
{
    data->datum = giem_grow(data->datum, data->count, sizeof datum);
    data->datum[data->count++] = datum;
}

struct giem_data giem_all_data(const struct giem_layout *layout, const bool wanted[GIEM_MEASURES])
{
    struct giem_data data = {0};
    for (size_t p = 0; p < layout->periods; p++)
        for (size_t n = 0; n < layout->sites; n++)
            for (size_t s = 0; s < layout->sources; s++)
                for (size_t measure = s ? GIEM_FIELD : 0; measure < GIEM_MEASURES; measure++)
                    if (wanted[measure])
                        add_datum(&data,
                                  (struct giem_observation){.period = p, .site = n, .measure = measure, .source = s});
    return data;
}

struct giem_data giem_data_among(const struct giem_data *data, const bool wanted[GIEM_MEASURES])
{
    struct giem_data chosen = {0};
    for (size_t d = 0; d < data->count; d++)
        if (wanted[data->datum[d].measure]) add_datum(&chosen, data->datum[d]);
    return chosen;
}

static void assume_errors(struct giem_data data, const double *values, struct giem_floors floors)
{
    for (size_t d = 0; d < data.count; d++) data.datum[d].value = values[d];
    double *least = giem_least_errors(&data, giem_floors_or_usual(floors));
    /* A field that symmetry makes 0 tells nothing. */
    for (size_t d = 0; d < data.count; d++) data.datum[d].error = least[d] > 0 ? least[d] : HUGE_VAL;
    free(least);
}

/* A datum changes by the real part of a weighted sum of its site's fields. */
static double measure(const struct giem_sweep *sweep, const struct giem_observation *datum,
                      struct giem_linear_datum *linear)
{
    const struct giem_layout layout = giem_layout_of(sweep->setup);
    return giem_measure_fields(&layout, sweep->fields, datum, sweep->setup->period[datum->period], linear);
}

static size_t fields_in_period(const struct giem_sweep *sweep)
{
    return sweep->setup->sources->count * sweep->setup->sites->count * GIEM_FIELDS;
}

/* J' r. The data's weights, times the residuals, become the sources of the adjoint solves. */
static double *gradient_of(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                           const double *residual, bool rough)
{
    giem_complex *weights = GIEM_NEW(giem_complex, fields_in_period(sweep));
    struct giem_linear_datum linear;
    for (size_t d = 0; d < data.count; d++) {
        if (residual[d] == 0) continue;
        measure(sweep, &data.datum[d], &linear);
        for (size_t i = 0; i < linear.count; i++)
            weights[linear.index[i] % fields_in_period(sweep)] += residual[d] * linear.weight[i];
    }
    double *gradient = giem_period_gradient(period, weights, rough);
    free(weights);
    return gradient;
}

double *giem_probe_squares(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                           size_t gradients)
{
    const size_t parameters = giem_parameter_count(sweep->setup->mesh);
    double *squares = giem_rank() == 0 ? GIEM_NEW(double, parameters) : NULL;
    for (size_t first = 0; first < giem_min(gradients, data.count); first++) {
        double *residual = GIEM_NEW(double, data.count);
        for (size_t d = first; d < data.count; d += gradients)
            residual[d] = (GIEM_HASH(data.datum[d].period, d) % 2 ? 1 : -1) / data.datum[d].error;
        double *gradient = gradient_of(sweep, period, data, residual, true);
        giem_team_sum(gradient, parameters);
        if (squares)
            for (size_t m = 0; m < parameters; m++) squares[m] += gradient[m] * gradient[m];
        free(gradient);
        free(residual);
    }
    return squares;
}

/* J v */
static void find_change(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                        const double *model_change, double *change)
{
    giem_complex *fields = GIEM_NEW(giem_complex, fields_in_period(sweep));
    struct giem_linear_datum linear;
    giem_period_change(period, model_change, fields);
    for (size_t d = 0; d < data.count; d++) {
        measure(sweep, &data.datum[d], &linear);
        for (size_t i = 0; i < linear.count; i++)
            change[d] += creal(linear.weight[i] * fields[linear.index[i] % fields_in_period(sweep)]);
    }
    free(fields);
}

/* The fields that one site's data need: its own, and the base's horizontal H. */
struct needed {
    size_t count, field[GIEM_FIELDS + 2];
};

static size_t place_among(struct needed *needed, size_t field)
{
    size_t i = 0;
    while (i < needed->count && needed->field[i] != field) i++;
    needed->count = giem_max(needed->count, i + 1);
    needed->field[i] = field;
    return i;
}

/* The data are those of one site. One solve for each field serves all sources and all measures. The rows may be NULL.
 */
static void rows_of_site(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                         double *rows, double *squares)
{
    const size_t parameters = giem_parameter_count(sweep->setup->mesh), sources = sweep->setup->sources->count,
                 site_fields = sweep->setup->sites->count * GIEM_FIELDS;
    struct giem_linear_datum *linear = GIEM_NEW(struct giem_linear_datum, data.count);
    struct needed needed = {0};
    for (size_t d = 0; d < data.count; d++) {
        measure(sweep, &data.datum[d], &linear[d]);
        for (size_t i = 0; i < linear[d].count; i++) place_among(&needed, linear[d].index[i] % site_fields);
    }
    giem_complex *of_fields = GIEM_NEW(giem_complex, needed.count * sources * parameters);
    double *row = GIEM_NEW(double, parameters);
    giem_period_rows(period, needed.field, needed.count, of_fields);
    for (size_t d = 0; d < data.count; d++) {
        const double error = data.datum[d].error;
        memset(row, 0, parameters * sizeof *row);
        for (size_t i = 0; i < linear[d].count; i++) {
            const size_t source = linear[d].index[i] / site_fields % sources,
                         field = place_among(&needed, linear[d].index[i] % site_fields);
            const giem_complex *of_field = of_fields + (field * sources + source) * parameters;
            for (size_t m = 0; m < parameters; m++) row[m] += creal(linear[d].weight[i] * of_field[m]);
        }
        if (rows) memcpy(rows + d * parameters, row, parameters * sizeof *row);
        for (size_t m = 0; m < parameters; m++) squares[m] += (row[m] / error) * (row[m] / error);
    }
    free(linear);
    free(of_fields);
    free(row);
}

/* Returns the sum of the squares. */
static double *find_rows(const struct giem_sweep *sweep, struct giem_period *period, struct giem_data data,
                         double *rows)
{
    const size_t parameters = giem_parameter_count(sweep->setup->mesh);
    double *squares = GIEM_NEW(double, parameters);
    for (size_t first = 0, end = 0; first < data.count; first = end) {
        while (end < data.count && data.datum[end].site == data.datum[first].site) end++;
        giem_progress("%s: the rows of site %s", giem_period_text(sweep->setup->period[data.datum->period]).text,
                      sweep->setup->sites->name[data.datum[first].site]);
        rows_of_site(sweep, period, (struct giem_data){end - first, data.datum + first},
                     rows ? rows + first * parameters : NULL, squares);
    }
    return squares;
}

struct task {
    const struct giem_sweep *sweep;
    const struct giem_products *products;
    double **gradient, **squares; /* of each period */
    double start;                 /* s */
};

static void find_responses(const struct task *task, struct giem_data data)
{
    const struct giem_products *products = task->products;
    double *response = products->response + (data.datum - products->data->datum);
    struct giem_linear_datum linear;
    for (size_t d = 0; d < data.count; d++) response[d] = measure(task->sweep, &data.datum[d], &linear);
    if (!products->observed) assume_errors(data, response, products->floors);
}

static void work_on_period(void *context, struct giem_period *period, size_t p)
{
    const struct task *task = context;
    const struct giem_sweep *sweep = task->sweep;
    const struct giem_products *products = task->products;
    const struct giem_data data = giem_data_of_period(products->data, p);
    const size_t first = (size_t)(data.datum - products->data->datum);
    find_responses(task, data);
    if (products->change) find_change(sweep, period, data, products->model_change, products->change + first);
    if (products->gradient) task->gradient[p] = gradient_of(sweep, period, data, products->residual + first, false);
    if (products->rows)
        task->squares[p] =
            find_rows(sweep, period, data, products->rows + first * giem_parameter_count(sweep->setup->mesh));
    else if (products->map && sweep->setup->sites->count <= FEW_SITES)
        task->squares[p] = find_rows(sweep, period, data, NULL);
    else if (products->map) task->squares[p] = giem_probe_squares(sweep, period, data, GRADIENTS_FOR_MAP);
    if (giem_period_failure(period).cause) return;
    giem_note("%s %zu of %zu, %s, is done after %.1f s", giem_period_word(), p + 1, sweep->setup->periods,
              giem_period_text(sweep->setup->period[p]).text, giem_clock() - task->start);
}

struct giem_failure giem_find_products(struct giem_sweep sweep, const struct giem_products *products)
{
    const size_t periods = sweep.setup->periods, parameters = giem_parameter_count(sweep.setup->mesh);
    struct task task = {&sweep, products, GIEM_NEW(double *, periods), GIEM_NEW(double *, periods), giem_clock()};
    sweep.work = work_on_period;
    sweep.context = &task;
    const struct giem_failure failure = giem_sweep_periods(&sweep);
    find_responses(&task, *products->data);
    if (products->change) giem_team_sum(products->change, products->data->count);
    if (products->rows) giem_team_sum(products->rows, products->data->count * parameters);
    giem_sum_over_periods(task.gradient, periods, products->gradient, products->gradient ? parameters : 0);
    giem_sum_over_periods(task.squares, periods, products->map, products->map ? parameters : 0);
    if (products->map)
        for (size_t m = 0; m < parameters; m++) products->map[m] = sqrt(products->map[m]);
    return failure;
}

static double difference_of(const giem_complex *own, const giem_complex *other, size_t count)
{
    double difference = 0, size = 0;
    for (size_t f = 0; f < count; f++) {
        difference += giem_norm2(own[f] - other[f]);
        size += giem_norm2(other[f]);
    }
    return size > 0 ? sqrt(difference / size) : 0;
}

struct giem_difference giem_largest_difference(const struct giem_layout *layout, const giem_complex *fields,
                                               const giem_complex *others)
{
    struct giem_difference worst = {0};
    for (size_t p = 0; p < layout->periods; p++)
        for (size_t s = 0; s < layout->sources; s++)
            for (size_t n = 0; n < layout->sites; n++) {
                const giem_complex *own = fields + giem_field_index(layout, p, s, n),
                                   *other = others + giem_field_index(layout, p, s, n);
                const double part =
                    fmax(difference_of(own, other, 2), difference_of(own + GIEM_HX, other + GIEM_HX, 3));
                if (part > worst.part) worst = (struct giem_difference){part, p, n};
            }
    return worst;
}
