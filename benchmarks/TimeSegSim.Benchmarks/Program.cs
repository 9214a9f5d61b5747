using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using TimeSegSim.Benchmarks;
using TimeSegSim.Simulation.Vectors;

if (args is ["streams", var neighbours])
{
    VectorWidths.Widest.Create(new Streams(neighbours))(new FileStream("/dev/stdout", FileMode.Open, FileAccess.Write));
    return 0;
}

// In process and short, so that the whole set takes seconds and needs no second build.
var job = Job
    .ShortRun.WithToolchain(InProcessEmitToolchain.Instance)
    .WithIterationTime(TimeInterval.FromMilliseconds(120))
    .WithWarmupCount(1)
    .WithEvaluateOverhead(false);
var summaries = BenchmarkSwitcher
    .FromTypes([typeof(Kernels)])
    .Run(args, DefaultConfig.Instance.AddJob(job).WithOptions(ConfigOptions.DisableLogFile));
return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
