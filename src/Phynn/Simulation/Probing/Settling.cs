using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation.Probing;

/// <summary>Where a device comes to by itself.</summary>
/// <param name="System">With that as its rest.</param>
/// <param name="Notice">What it does, if that is not to come to a stable rest.</param>
internal sealed record Settled(DynamicalSystem System, string? Notice);

/// <summary>
/// Lets a device settle from its starting values, with idle controls and no noise. It is simulated until its quick
/// motion has died away. Newton's method then takes it the rest of the way, if the point that it finds is stable.
/// </summary>
internal sealed class Settling
{
    public const string Unstable =
        "the device rests on an unstable point, which nothing moves it from. If it should leave that first, "
        + "give its states other starting values in [states].";

    // In the interpreter's operations. A device that is still slowing down gets several times as many.
    private const double Budget = 2e7;
    private const int Patience = 8;

    // Quick motion has died away once it is down to this share of what it was.
    private const double Calm = 1e-4;

    // Newton's method is tried at any time for up to so many elements, and for up to so many as a last resort.
    private const int Few = 64;
    private const int Many = 400;

    private const string Remedy =
        "Check the signs in the equations, the controls' values, and the starting values in [states].";

    private readonly Setup setup;
    private readonly double[] start;
    private readonly double cost;
    private readonly bool isTimed;

    // The longest, in the grid's steps.
    private readonly double delay;

    private Settling(Setup setup)
    {
        this.setup = Trial.Plain(setup);
        start = [.. System.States.SelectMany(state => state.Rest)];
        cost = Trial.CostOfStep(System);
        delay = System.Delayed.Select(past => past.Delay).DefaultIfEmpty().Max() / setup.Grid.Step;
        isTimed = System.Leaves.Any(leaf => leaf.Symbol is TimeSymbol);
    }

    private DynamicalSystem System => setup.System;

    private FixedPoint Newton => field ??= new FixedPoint(System, setup.Grid.Step);

    private bool HasPast => delay > 0 || System.IsMap;

    // Of substeps. A delay's past must fit in memory.
    private int Most => System.IsMap ? 1 : (int)Math.Clamp(2e6 / (delay * start.Length), 1, 1 << 24);

    /// <exception cref="DivergedException">The device blows up, or leaves the domain of its equations.</exception>
    public static Settled Of(Setup setup) => new Settling(setup).Run();

    /// <summary>A belief rests where the device does. Its own states settle while the others are held there.</summary>
    public static DynamicalSystem Of(DynamicalSystem belief, Setup device)
    {
        var rests = device.System.States.ToDictionary(state => state.Name, state => state.Rest);
        State Held(State state) => !rests.TryGetValue(state.Name, out var rest) ? state : state with
        {
            Rest = rest,
            Change = belief.IsMap ? belief.Graph.Leaf(new StateSymbol(state.Name), state.Shape) : belief.Graph.Zero,
        };

        var held = belief with { States = [.. belief.States.Select(Held)] };
        var own =
            held.States.All(state => rests.ContainsKey(state.Name)) ? held : Of(device with { System = held }).System;
        var states = belief.States.Zip(
            own.States, (state, settled) => state with { Rest = rests.GetValueOrDefault(state.Name, settled.Rest) });
        return Tangent.Of(belief with { States = [.. states] }, device.Grid.Step);
    }

    private Settled Run()
    {
        var failedAt = double.NaN;
        for (var n = Resolving(start, 1); ; n = Math.Min(Most, 4 * n))
        {
            var attempt = Try(n);
            if (attempt.Point is { } point && (attempt.Notice is null || 4 * n > Most || Resolving(point, n) == n))
            {
                return new Settled(RestingAt(point), attempt.Notice);
            }

            // An unstable step fails after about so many steps. A device that blows up does so at about one time.
            if (attempt.Fault is { } fault
                && (n == Most || (n >= 16 && Math.Abs(attempt.Time - failedAt) < 0.05 * attempt.Time)))
            {
                var when = attempt.Time == 0 ? " at its starting values" : $" after {Show(attempt.Time)}";
                throw Failure(TermFaults.OutOfDomain(fault, when) ?? $"'{fault.Target.Name}' blows up{when}. {Remedy}");
            }

            failedAt = attempt.Time;
        }
    }

    private static DivergedException Failure(string cause) =>
        new($"the device has no operating point, because it fails while its controls are idle. {cause}");

    private string Show(double time) =>
        System.IsMap ? Quoted.Count((int)time, "step") : Units.FormatTime(Rounding.ToTwoDigits(time), System.HasUnits);

    // The substeps, from so many on, with which the first steps from a point are roughly right.
    private int Resolving(double[] point, int least)
    {
        Course[]? Leg(int n)
        {
            var run = new IdleRun(setup, n, Math.Min(8 * least, 256) * (n / least)) { Point = point };
            var courses = run.Advance();
            return run.Fault is null ? courses : null;
        }

        static bool Agree(Course coarse, Course fine)
        {
            var (low, high) = fine.Extremes(fine.Rows);
            var slack = (0.1 * (high - low)) + (1e-9 * Math.Max(-low, high));
            return Enumerable.Range(0, coarse.Values.Length).All(i =>
                Math.Abs(coarse.Values[i] - fine.Values[i + (i / fine.Size * fine.Size)]) <= slack);
        }

        var coarse = Leg(least);
        for (var n = least; 2L * n <= Math.Min(Most, 64L * least); n *= 2)
        {
            var fine = Leg(2 * n);
            if (coarse is not null && fine is not null && coarse.Zip(fine, Agree).All(agrees => agrees))
            {
                return n;
            }

            coarse = fine;
        }

        return least;
    }

    private Attempt Try(int n)
    {
        var rows =
            (int)Math.Max(Math.Clamp(Budget / 64 / cost, 16, Math.Min(128.0 * n, 2048)), Math.Ceiling(delay * n));
        var legs = (int)Math.Max(Budget / (cost * rows), delay > 0 && cost < 1e3 ? 64 : 24);
        var (run, motion, unrest) = (new IdleRun(setup, n, rows), new Motion(start), new Unrest());

        // Equations that read the time arrive at the start of an example, so that a carrier has its phase.
        var origin = run.Origin = isTimed ? ((long)setup.FirstStep * n) - ((long)legs * rows) : 0;
        var (nextTry, unproven) = (1, (double[]?)null);
        for (var leg = 1; leg <= legs || (!isTimed && leg <= Patience * legs && motion.IsSlowing); leg++)
        {
            var courses = run.Advance();
            if (run.Fault is { } fault)
            {
                return new Attempt(null) { Fault = fault, Time = (fault.Step - origin) * run.Substep };
            }

            motion.Add(courses);
            unrest.Add(courses, leg);
            if (!isTimed && (motion.IsFrozen || (start.Length > Few && motion.Pace < 1e-9)))
            {
                return Stopped(run.Point, motion);
            }

            if (isTimed || start.Length > Few || leg < nextTry || motion.Agitation > Calm)
            {
                continue;
            }

            nextTry = 2 * leg;
            if (Attracting(run.Point, motion) is not { } point)
            {
                continue;
            }

            // The Jacobian does not tell whether a delay is stable. So come near the point, and watch from there.
            if (!HasPast || unproven is not null || IsNear(run.Point, point, motion))
            {
                return new Attempt(unproven ?? point);
            }

            (unproven, run.Point) = (point, Toward(point, run.Point));
            (motion, nextTry) = (new Motion(run.Point), leg + 4);
        }

        return Unfinished(run, motion, unrest);
    }

    private Attempt Unfinished(IdleRun run, Motion motion, Unrest unrest)
    {
        var mayEnd = motion.DecaysSteadily || (start.Length > Few && motion.Agitation < Calm);
        var end = isTimed
            ? (motion.Pace < 1e-9 ? run.Point : null)
            : (mayEnd && start.Length <= Many ? Attracting(run.Point, motion) : null);
        return end is not null ? new Attempt(end)
            : motion.RunsAway ? throw Failure($"Its states grow without bound. {Remedy}")
            : new Attempt(
                run.Point,
                $"the device does not settle with idle controls. It {unrest.Describe(System, run.Substep)}. "
                + "Each example starts from where it had got to, with that as its past.");
    }

    private static bool IsNear(double[] present, double[] point, Motion motion) =>
        present.Zip(point, motion.Travelled).All(x => Math.Abs(x.First - x.Second) <= 1e-3 * x.Third);

    private static double[] Toward(double[] point, double[] from) =>
        [.. point.Zip(from, Trial.White("kick", point.Length))
            .Select(x => x.First + (1e-3 * Math.Exp(x.Third / 2) * (x.Second - x.First)))];

    private double[]? Attracting(double[] from, Motion motion) =>
        Newton.From(from, motion.Travelled) is { } point
        && (start.Length > Few || Newton.StabilityAt(point, motion.Travelled) == Stability.Attracts)
            ? point
            : null;

    // With no noise, a laser that starts dark stays dark, however hard it is pumped.
    private Attempt Stopped(double[] point, Motion motion) =>
        start.Length <= Few && Newton.StabilityAt(point, motion.Travelled) == Stability.Repels
            && (!HasPast || point.Zip(start).Any(pair => pair.First == pair.Second))
            ? new Attempt(point, Unstable)
            : new Attempt(point);

    private DynamicalSystem RestingAt(double[] point)
    {
        var first = 0;
        var states = System.States.Select(state => state with { Rest = point[first..(first += state.Shape.Size)] });
        return System with { States = [.. states] };
    }

    // With no point, there was a fault at this time after the start.
    private sealed record Attempt(double[]? Point, string? Notice = null)
    {
        public Fault? Fault { get; init; }

        public double Time { get; init; } = double.NaN;
    }
}
