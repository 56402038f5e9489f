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
    private readonly long seed;
    private readonly double spread;
    private readonly double min;
    private readonly double max;
    private double value;
    private double? idle;
    private RandomStream? random;
    private Powers? powers;
    private bool isBare = true;

    public Declared(Declaration declaration, Role role, Constants constants, long trainingSeed, long deviceSeed)
    {
        (this.declaration, this.constants) = (declaration, constants);
        (Name, Role) = (declaration.Name, role);
        seed = Trained ? trainingSeed : deviceSeed;
        RefuseMisplacedKeys();
        Shape = new DeclaredShape(declaration, role).Read(constants);
        var start = declaration.Value is not { } text ? null
            : Take(role == Role.Parameter ? constants.ValueOf(Name) : constants.Evaluate(text), text);
        (value, Follows) = (start?.Value ?? 0, start?.Trained);
        powers ??= declaration.Elements?.Any(element => element != 0) == true ? Powers.Plain : null;
        spread = ReadReal(declaration.Spread) ?? 0;
        min = ReadReal(declaration.Min) ?? double.NegativeInfinity;
        max = ReadReal(declaration.Max) ?? double.PositiveInfinity;
        var resting = declaration.Idle is { } given ? Take(constants.Evaluate(given), given) : null;
        idle = resting?.Value;
        Typical = Math.Max(double.Hypot(value, start?.Imaginary ?? 0), spread);
        IsComplex = start?.Imaginary is not null || resting?.Imaginary is not null;
        CheckRanges();
        Parts = IsComplex ? Split(start, resting) : [this];
    }

    public string Name { get; private set; }

    public bool IsComplex { get; }

    /// <summary>The real values that it is lowered to: itself, or name.re and name.im.</summary>
    public IReadOnlyList<Declared> Parts { get; }

    public Place Place => declaration.Place;

    public Role Role { get; }

    /// <summary>"tau = 2 ms", as it was typed. Null if no value was.</summary>
    public string? Assignment =>
        declaration.Value is { } text ? $"{declaration.Name} = {Spot.Shorten(text.Text)}" : null;

    /// <summary>Null if the declaration gives none.</summary>
    public Shape? Shape { get; }

    /// <summary>The kinds of unit in its values.</summary>
    public UnitKinds Met { get; private set; }

    /// <summary>A trained parameter that the value was computed from.</summary>
    public string? Follows { get; }

    public bool Trained => declaration.Train ?? Role == Role.Control;

    /// <summary>The value of a parameter that is one number and is not trained.</summary>
    public double? FixedValue =>
        Role == Role.Parameter && !Trained && Shape is null or { IsScalar: true } ? Element(0) : null;

    /// <summary>The time that the value stands for, if its unit is of time: τ for a time, 1/γ for a rate.</summary>
    public double? TimeScale =>
        powers?.OfTimeAlone is { } power and not 0 && Typical > 0 ? Math.Pow(Typical, 1 / power) : null;

    /// <summary>The size of the value or of its spread.</summary>
    public double Typical { get; }

    private double Largest => declaration.Elements?.MaxBy(Math.Abs) ?? (value != 0 ? value : Typical);

    /// <summary>A new dimension for it: free if every value is a bare zero.</summary>
    public Dimension NewDimension() =>
        powers is null ? Dimension.Free()
        : isBare ? Dimension.Of(powers, new BareNumber($"'{Name}'", Largest, new Spot(new SourceText("", Place))))
        : Dimension.Of(powers);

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

    /// <param name="unit">Its powers, as the equations fix them.</param>
    /// <param name="usualSize">Sizes what has a unit, but starts at zero and has no bounds.</param>
    public Variable ToVariable(Powers unit, double usualSize)
    {
        var shape = Shape ?? Equations.Shape.Scalar;
        var start = Elements(shape);
        return new Variable(Name, shape, start, Trained)
        {
            Min = min,
            Max = max,
            Idle = idle is { } resting ? Enumerable.Repeat(resting, shape.Size).ToArray() : start,
            Spread = Role == Role.Control ? spread : 0,
            TimeDimension = unit.OfTimeAlone ?? 0,
            Unit = UnitNames.Write(unit),
            Magnitude = unit.IsPlain ? 1
                : Typical > 0 ? Typical
                : Largest != 0 ? Math.Abs(Largest)
                : double.IsFinite(max - min) && max > min ? (max - min) / 2
                : usualSize,
        };
    }

    private Declared[] Split(Quantity? start, Quantity? resting)
    {
        if ((declaration.Min ?? declaration.Max) is not null || declaration.Elements is not null)
        {
            throw Spot.Error(
                Place,
                $"'{Name}' is complex, so it can have no bounds and no list. "
                + $"Declare two real values, and define {Name} = a + i*b or {Name} = a*exp(i*b) among the equations.");
        }

        var (real, imaginary) = ((Declared)MemberwiseClone(), (Declared)MemberwiseClone());
        var names = Term.PartNames(Name, isComplex: true);
        (real.Name, imaginary.Name) = (names[0], names[1]);
        (imaginary.value, imaginary.idle) = (start?.Imaginary ?? 0, resting is null ? null : resting.Imaginary ?? 0);
        return [real, imaginary];
    }

    private double Element(int index)
    {
        var given = declaration.Elements?[index] ?? value;
        random ??= RandomStream.For(seed, $"start of {Name}");
        return spread == 0 || Role == Role.Control
            ? given
            : Math.Clamp(given + (spread * random.Value.Normal(index)), min, max);
    }

    private void CheckSingle(double number, Place place)
    {
        // A fixed number is folded into the equations in float64.
        var isFolded = Role == Role.Parameter && !Trained && Shape is null or { IsScalar: true };
        if (!isFolded && !float.IsFinite((float)number))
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

    private double? ReadReal(SourceText? text) => text is null ? null : Take(constants.Evaluate(text), text) switch
    {
        { Imaginary: null } real => real.Value,
        _ => throw Spot.Error(text.Place, $"a spread or a bound of '{Name}' is complex. Give a real one."),
    };

    // A bare number takes the unit of the others, unless that is one of time: see DimensionSolver.Solve.
    private Quantity Take(Quantity quantity, SourceText text)
    {
        Met |= quantity.Met;
        if (quantity.Powers is { } found)
        {
            if (powers?.Matches(found) == false && !(Met.HasFlag(UnitKinds.Other) && (isBare || quantity.IsBare)))
            {
                throw Spot.Error(
                    text.Place,
                    $"the units do not match: '{Name}' is {Units.Describe(powers)}, but {Spot.Quote(text.Text)} is "
                    + $"{Units.Describe(found)}. Give them the same kind of unit.");
            }

            powers = isBare ? found : powers;
            isBare &= quantity.IsBare;
        }

        CheckSingle(quantity.Value, text.Place);
        return quantity;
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
