using Phynn.Numerics;

namespace Phynn.Equations;

internal enum Role
{
    Parameter,
    Control,
    State,
}

/// <summary>A declaration whose texts have been evaluated. Its elements are only made when it is used.</summary>
internal sealed class Declared
{
    private readonly Declaration declaration;
    private readonly Constants constants;
    private readonly RandomStream random;
    private readonly double value;
    private readonly double spread;
    private readonly double min;
    private readonly double max;
    private readonly double? idle;

    public Declared(Declaration declaration, Role role, Constants constants, long trainingSeed, long deviceSeed)
    {
        this.declaration = declaration;
        this.constants = constants;
        Role = role;
        random = RandomStream.For(Trained ? trainingSeed : deviceSeed, $"start of {Name}");
        RefuseMisplacedKeys();
        Shape = ReadShape();
        if (declaration.Value is { } text)
        {
            var quantity = role == Role.Parameter ? constants.ValueOf(Name) : constants.Evaluate(text);
            value = Take(quantity, text);
            Follows = quantity.Trained;
        }

        TimeDimension ??= declaration.Elements?.Any(element => element != 0) == true ? 0 : null;
        spread = Read(declaration.Spread) ?? 0;
        min = Read(declaration.Min) ?? double.NegativeInfinity;
        max = Read(declaration.Max) ?? double.PositiveInfinity;
        idle = Read(declaration.Idle);
        CheckRanges();
    }

    public string Name => declaration.Name;

    public Place Place => declaration.Place;

    public Role Role { get; }

    /// <summary>"tau = 2 ms", as it was typed. Null if no value was.</summary>
    public string? Assignment => declaration.Value is { } text ? $"{Name} = {Spot.Shorten(text.Text)}" : null;

    /// <summary>Null if the declaration gives none.</summary>
    public Shape? Shape { get; }

    /// <summary>Null if every value is a bare zero.</summary>
    public double? TimeDimension { get; private set; }

    public bool HasUnits { get; private set; }

    /// <summary>A trained parameter that the value was computed from.</summary>
    public string? Follows { get; }

    public bool Trained => declaration.Train ?? Role == Role.Control;

    /// <summary>The value of a parameter that is one number and is not trained.</summary>
    public double? FixedValue =>
        Role == Role.Parameter && !Trained && Shape is null or { IsScalar: true } ? Element(0) : null;

    /// <summary>The time that the value stands for, if it has a dimension: τ for a time, 1/γ for a rate.</summary>
    public double? TimeScale =>
        TimeDimension is { } power and not 0 && Typical > 0 ? Math.Pow(Typical, 1 / power) : null;

    private double Typical => Math.Max(Math.Abs(value), spread);

    public double[] Elements(Shape shape)
    {
        var elements = new double[shape.Size];
        for (var i = 0; i < elements.Length; i++)
        {
            elements[i] = Element(i);
            CheckSingle(elements[i], Place);
        }

        return elements;
    }

    /// <param name="dimension">The time dimension, as the equations fix it.</param>
    /// <param name="timeScale">The system's shortest time. It sizes what has a unit but starts at zero.</param>
    public Variable ToVariable(double dimension, double timeScale)
    {
        var shape = Shape ?? Equations.Shape.Scalar;
        var start = Elements(shape);
        return new Variable(Name, shape, start, Trained)
        {
            Min = min,
            Max = max,
            Idle = idle is { } resting ? Enumerable.Repeat(resting, shape.Size).ToArray() : start,
            Spread = Role == Role.Control ? spread : 0,
            TimeDimension = dimension,
            Magnitude = dimension == 0 ? 1
                : Typical > 0 ? Typical
                : double.IsFinite(max - min) && max > min ? (max - min) / 2
                : Math.Pow(timeScale, dimension),
        };
    }

    private double Element(int index)
    {
        var given = declaration.Elements?[index] ?? value;
        return spread == 0 || Role == Role.Control
            ? given
            : Math.Clamp(given + (spread * random.Normal(index)), min, max);
    }

    private void CheckSingle(double number, Place place)
    {
        if (!float.IsFinite((float)number))
        {
            throw Spot.Error(
                place,
                $"'{Name}' has the value {Units.Format(number)}, "
                + "but single precision holds only finite numbers up to 3.4e38. Rescale it.");
        }
    }

    private void RefuseMisplacedKeys()
    {
        if (declaration.Idle is not null && Role != Role.Control)
        {
            throw Spot.Error(declaration.Idle.Place, $"only a control has an idle value. Remove it from '{Name}'.");
        }

        if (Role == Role.State
            && (declaration.Train == true || declaration.Min is not null || declaration.Max is not null))
        {
            throw Spot.Error(
                Place,
                $"the state '{Name}' cannot be trained or bounded. Give it only a value, a shape and a spread.");
        }
    }

    private Shape? ReadShape()
    {
        int[] lengths = declaration.Shape.Count == 0 && declaration.Elements is { } listed
            ? [CheckLength(listed.Count, Place)]
            : [.. declaration.Shape.Select(text => CheckLength(constants.Evaluate(text, 0), text.Place))];
        if (lengths.Length == 0)
        {
            return null;
        }

        if (lengths.Length > (Role == Role.State ? 1 : 2))
        {
            throw Spot.Error(
                Place,
                $"the shape of '{Name}' has {lengths.Length} lengths. A state takes one, and a matrix two.");
        }

        if (lengths is [var rows, var columns] && (long)rows * columns > Limits.Elements)
        {
            throw Spot.Error(
                Place,
                $"'{Name}' has {(long)rows * columns} elements, past the limit of {Limits.Elements}. "
                + "Make it smaller.");
        }

        var shape = new Shape(lengths[0], lengths.Length == 2 ? lengths[1] : 0);
        return declaration.Elements is { } elements && elements.Count != shape.Size
            ? throw Spot.Error(
                Place,
                $"'{Name}' is {shape}, but {elements.Count} values are listed. "
                + $"Give {shape.Size}, or change its shape.")
            : shape;
    }

    private int CheckLength(double length, Place place) =>
        Math.Round(length) is >= 1 and <= Limits.ArrayLength and var whole && Math.Abs(length - whole) < 1e-9
            ? (int)whole
            : throw Spot.Error(
                place,
                $"'{Name}' has the length {Units.Format(length)}. "
                + $"Give a whole number from 1 to the limit of {Limits.ArrayLength}.");

    private double? Read(SourceText? text) => text is null ? null : Take(constants.Evaluate(text), text);

    private double Take(Quantity quantity, SourceText text)
    {
        if (quantity.TimeDimension is { } found && TimeDimension is { } earlier
            && Math.Abs(found - earlier) > Dimension.Tolerance)
        {
            throw Spot.Error(
                text.Place,
                $"the units do not match: '{Name}' is {Units.Describe(earlier)}, but {Spot.Quote(text.Text)} is "
                + $"{Units.Describe(found)}. Give them the same kind of unit.");
        }

        CheckSingle(quantity.Value, text.Place);
        TimeDimension ??= quantity.TimeDimension;
        HasUnits |= quantity.HasUnits;
        return quantity.Value;
    }

    private void CheckRanges()
    {
        if (spread < 0)
        {
            throw Spot.Error(
                declaration.Spread!.Place,
                $"the spread of '{Name}' is negative. Give a standard deviation, zero or more.");
        }

        if (min > max)
        {
            throw Spot.Error(declaration.Min!.Place, $"the min of '{Name}' is above its max. Swap them.");
        }

        foreach (var number in declaration.Elements ?? [value])
        {
            CheckSingle(number, Place);
            CheckBounds(number, "starts", declaration.Value?.Place ?? Place);
        }

        if (idle is { } resting)
        {
            CheckBounds(resting, "idles", declaration.Idle!.Place);
        }
    }

    private void CheckBounds(double number, string verb, Place place)
    {
        if (number < min || number > max)
        {
            var bound = number < min
                ? $"below its min of {Units.Format(min)}"
                : $"above its max of {Units.Format(max)}";
            throw Spot.Error(
                place,
                $"'{Name}' {verb} at {Units.Format(number)}, {bound}. Change the value or the bound.");
        }
    }
}
