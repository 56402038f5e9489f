using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class SystemTests
{
    [Fact]
    public void The_published_equations_have_the_value_written_out_by_hand()
    {
        var system = TestSystem.Optoelectronic.Bind();

        var changes = system.States.Select(state => Evaluate.At(state.Change, leaf => leaf switch
        {
            StateSymbol { Delay: > 0 } => 0.7,
            { Name: "r" } => 0.2,
            { Name: "h" } => -0.1,
            { Name: "u1" } => 1.5,
            _ => 0.25,
        }));

        var light = 3 * Math.Pow(Math.Cos((1.5 * 0.7) + 0.25), 2);
        Near.Equal([((-1.01 * 0.2) + 0.1 + light) / 15.9e-6, 0.2 / 1.59e-3], changes, 1e-8);
        Assert.True(system.HasUnits);
        Assert.False(system.IsNoisy);
        Near.Equal(0.92e-3, Assert.Single(system.Delayed).Delay, 1e-18);
    }

    [Theory]
    [InlineData("dr/dt = (1 - r)/4")]
    [InlineData("dr(t)/dt = (1 - r(t))/4")]
    [InlineData("4*dr/dt = 1 - r")]
    [InlineData("2*2*dr/dt = 1 - r  # a comment = with a sign")]
    [InlineData("dr/dt = 1/4\n        - r/4")]
    [InlineData("dr/dt = 1/4 - \\\r\n r/4\r\n")]
    [InlineData("\n# the loss comes later\ndr/dt = gain - loss\n\nloss = r*gain; gain = 0.25;")]
    [InlineData("τ₁ = 4; dr/dt = (1 - r(t - 0))/τ₁")]
    public void An_equation_may_be_laid_out_in_many_ways(string equations)
    {
        var state = Assert.Single(new TestSystem(equations).Bind().States);

        Assert.Equal("r", state.Name);
        Near.Equal(-0.5, Evaluate.At(state.Change, _ => 3), 1e-15);
    }

    [Fact]
    public void Delaying_a_definition_delays_all_that_is_in_it()
    {
        var system = new TestSystem("dr/dt = f(t - 2); f = r*r(t - 1) + t").Bind();

        var value = Evaluate.At(system.States[0].Change, leaf => leaf is StateSymbol past ? 10 * past.Delay : 7);

        Near.Equal((20 * 30) + (7 - 2), value, 1e-12);
    }

    [Fact]
    public void A_map_counts_its_delays_and_its_time_in_steps()
    {
        var system = new TestSystem("r[n+1] = r[n] + 10*r[n - 3] + n").Bind();

        Assert.True(system.IsMap);
        var value = Evaluate.At(system.States[0].Change, leaf => leaf is StateSymbol past ? past.Delay + 1 : 500);
        Near.Equal(541, value, 1e-12);
    }

    [Theory]
    [InlineData("r", "History")]
    [InlineData("r(0)", "InitialState")]
    [InlineData("h", "InitialState")]
    [InlineData("u2", "Control")]
    public void The_kind_of_an_input_follows_from_what_it_names(string input, string kind) =>
        Assert.Equal(kind, (TestSystem.Optoelectronic with { Input = input }).Bind().Inputs[0].Kind.ToString());

    [Fact]
    public void Outputs_may_be_states_definitions_or_expressions()
    {
        var system = new TestSystem("dx/dt = -y; dy/dt = x; power = x^2 + y^2")
        {
            Input = "x",
            Output = "y; power; x*y",
        };

        var outputs = system.Bind().Outputs;

        Assert.Equal(["y", "power", "x*y"], outputs.Select(output => output.Name));
        var values = outputs.Select(output => Evaluate.At(output.Value, leaf => leaf.Name == "x" ? 3 : 4));
        Near.Equal([4, 25, 12], values, 1e-12);
    }

    [Fact]
    public void States_take_their_shapes_from_their_right_sides()
    {
        var system = new TestSystem(
            "dx/dt = v; dv/dt = -x + W @ x; dy/dt = A @ v; dz/dt = mean(y) + x @ v; dq/dt = y @ A")
        {
            Input = "x",
            Output = "z",
            Parameters = "N = 5; W = 0.1 | shape = N x N; A = 1 | shape = 3 x N",
        };

        Assert.Equal([5, 5, 3, 1, 5], system.Bind().States.Select(state => state.Shape.Size));
    }

    [Fact]
    public void An_array_does_not_grow_the_graph()
    {
        static int Nodes(int size) => Node.InOrder([Network(size).Bind().States[0].Change]).Count;

        Assert.Equal(Nodes(2), Nodes(256));
    }

    [Fact]
    public void A_random_matrix_has_its_spread_and_is_fixed_by_the_seed()
    {
        var first = Network(100).Bind(seed: 1).Parameters[0].Start;

        Near.Equal(0, first.Average(), 0.004);
        Near.Equal(0.1, Math.Sqrt(first.Average(x => x * x)), 0.003);
        Assert.Equal(first, Network(100).Bind(seed: 1).Parameters[0].Start);
        Assert.NotEqual(first, Network(100).Bind(seed: 2).Parameters[0].Start);
    }

    [Fact]
    public void Only_trained_parameters_and_arrays_stay_symbols()
    {
        var system = TestSystem.Optoelectronic.WithParameters("tau_L = 15.9 us | train").Bind();

        var parameter = Assert.Single(system.Parameters);
        Assert.Equal(("tau_L", true, 1.0), (parameter.Name, parameter.Trained, parameter.TimeDimension));
        Near.Equal(15.9e-6, parameter.Magnitude, 1e-18);
    }

    [Fact]
    public void A_control_that_starts_at_zero_gets_the_unit_that_its_equation_needs()
    {
        var system = new TestSystem("dr/dt = -r/tau + u + tanh(r)/tau")
        {
            Parameters = "tau = 2 ns",
            Controls = "u = 0",
        };

        var control = Assert.Single(system.Bind().Controls);

        Assert.Equal(-1, control.TimeDimension);
        Near.Equal(5e8, control.Magnitude, 1);
    }

    [Fact]
    public void A_velocity_needs_no_unit_of_its_own()
    {
        var system = new TestSystem("dx/dt = v; dv/dt = -omega^2*sin(x) - v/tau")
        {
            Input = "x",
            Output = "x",
            Parameters = "omega = 2*pi*1 kHz; tau = 3 ms",
        };

        Assert.True(system.Bind().HasUnits);
    }

    [Fact]
    public void A_control_keeps_its_bounds_and_idles_at_its_start_unless_told_otherwise()
    {
        var system = TestSystem.Optoelectronic with
        {
            Controls = "u1 = 1 | fixed; u2 = 0 | min = -1 | max = 2 | idle = -1",
        };

        var controls = system.Bind().Controls;

        Assert.Equal((false, 1.0), (controls[0].Trained, controls[0].Idle[0]));
        Assert.Equal((true, -1.0), (controls[1].Trained, controls[1].Idle[0]));
        Assert.Equal((-1.0, 2.0), (controls[1].Min, controls[1].Max));
    }

    [Fact]
    public void Noise_takes_the_shape_of_its_equation()
    {
        var system = new TestSystem("dr/dt = -r + r*xi; dh/dt = 0.1*ξ_2")
        {
            Input = "r",
            Output = "h",
            States = "r | shape = 4",
        };

        var noises = system.Bind().Leaves.Where(leaf => leaf.Symbol is NoiseSymbol);

        Assert.Equal([("xi", 4), ("xi_2", 1)], noises.Select(leaf => (leaf.Symbol!.Name, leaf.Shape.Size)));
    }

    [Fact]
    public void The_noise_of_a_map_may_go_inside_a_function() =>
        Assert.True(new TestSystem("r[n+1] = tanh(r + 0.1*xi)").Bind().IsNoisy);

    [Fact]
    public void A_surrogate_may_leave_out_states_and_keeps_the_controls_of_its_device()
    {
        var device = TestSystem.Optoelectronic;
        var surrogate = device with { Equations = "dr/dt = tanh(r(t - tau_D) + u2)/tau_L" };

        var model = SystemBinder.BindBelief(surrogate.Text, device.Bind(), seed: 0);

        Assert.Equal("r", Assert.Single(model.States).Name);
        Assert.Equal(["u1", "u2"], model.Controls.Select(control => control.Name));
        Near.Equal(Math.Tanh(0.6) / 15.9e-6, Evaluate.At(model.States[0].Change, _ => 0.3), 1e-8);
    }

    [Theory]
    [InlineData("r[n+1] = u1*r", "", "the device is a differential equation, but the rule's belief is not")]
    [InlineData("dr/dt = u1*r", "", "the right side of dr/dt must be divided by a time")]
    [InlineData("dr/dt = k*r/tau_L", "k = 1 | train", "'k' is trained in the belief alone")]
    [InlineData("dh/dt = r/tau_L; r = 1", "", "'r' is the device's input state")]
    public void A_model_that_does_not_fit_its_device_is_refused(string equations, string parameters, string message)
    {
        var model = TestSystem.Optoelectronic.WithParameters(parameters) with { Equations = equations };

        var error = Assert.Throws<InputException>(() =>
            SystemBinder.BindBelief(model.Text, TestSystem.Optoelectronic.Bind(), 0));

        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    private static TestSystem Network(int size) => new("dr/dt = -r + tanh(W @ r)")
    {
        Parameters = $"N = {size}; W = 0 | shape = N x N | spread = 1/sqrt(N)",
    };
}
