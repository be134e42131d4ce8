/* Each of these passes a NaN on, so that logic cannot hide a broken signal. */
static inline double cf_clamp(double u, double low, double high) { return u < low ? low : u > high ? high : u; }
static inline double cf_min(double a, double b) { return a < b || a != a ? a : b; }
static inline double cf_max(double a, double b) { return a > b || a != a ? a : b; }
static inline double cf_compare(double a, double b) { return a >= b ? 1 : a < b ? 0 : a + b; }
static inline double cf_choose(double c, double a, double b) { return c > 0 ? a : c <= 0 ? b : c; }

static inline double cf_dot(const double *a, const double *b, int n)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double cf_table(const double *x, const double *y, int n, double at)
{
    int low = 0, high = n;
    while (low < high) {
        int middle = (low + high) / 2;
        if (x[middle] <= at)
            low = middle + 1;
        else
            high = middle;
    }
    if (at != at)
        return at;
    if (low == 0 || low == n)
        return y[low == 0 ? 0 : n - 1];
    return y[low - 1] + (y[low] - y[low - 1]) * (at - x[low - 1]) / (x[low] - x[low - 1]);
}

/* The second half of x is room for the next state. */
static inline void cf_advance(const double *a, const double *b, double *x, int n, double u)
{
    for (int i = 0; i < n; i++) {
        x[n + i] = b[i] * u;
        for (int j = 0; j < n; j++)
            x[n + i] += a[i * n + j] * x[j];
    }
    for (int i = 0; i < n; i++)
        x[i] = x[n + i];
}

/* A node's own state. In its ring of samples, next is the oldest. */
typedef struct {
    int next, full, started;
    double value, place;
} cf_node;

static inline void cf_push(cf_node *w, double *ring, int n, double u)
{
    ring[w->next] = u;
    if (++w->next == n) {
        w->next = 0;
        w->full = 1;
    }
}

static inline double cf_delayed(const cf_node *w, const double *ring, int n, double share)
{
    return share * ring[w->next] + (1 - share) * ring[(w->next + 1) % n];
}

/* The least or the mean. The second half of ring sums up the lap before, from each place to its end. */
static inline double cf_window(cf_node *w, double *ring, int n, double u, int least)
{
    if (w->next == 0) {
        double rest = w->value = least ? HUGE_VAL : 0;
        for (int i = n - 1; i >= 0; i--)
            ring[n + i] = rest = least ? cf_min(rest, ring[i]) : rest + ring[i];
    }
    w->value = least ? cf_min(w->value, u) : w->value + u;
    cf_push(w, ring, n, u);
    if (!w->full || w->next == 0)
        return least ? w->value : w->value / (w->full ? n : w->next);
    return least ? cf_min(w->value, ring[n + w->next]) : (w->value + ring[n + w->next]) / n;
}

static inline double cf_fir(cf_node *w, double *ring, const double *weights, int n, double u)
{
    cf_push(w, ring, n, u);
    return cf_dot(ring + w->next, weights, n - w->next) + cf_dot(ring, weights + n - w->next, w->next);
}

static inline double cf_trail(cf_node *w, double *ring, int n, double spacing, double u, double x)
{
    if (w->started)
        w->value = cf_min(w->value + fabs(x - w->place) / spacing, 2 * (n - 1));
    for (w->place = x, w->started = 1; w->value >= 1; w->value--)
        cf_push(w, ring, n, u);
    return cf_delayed(w, ring, n, 1 - w->value);
}
