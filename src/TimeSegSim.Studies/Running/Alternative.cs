using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Kinds.Network;
using TimeSegSim.Studies.Lines;

namespace TimeSegSim.Studies.Running;

/// <summary>A variant of the job's line or network, and the measures wanted of it.</summary>
internal sealed record Alternative(IReplicated Model, int[] Measures)
{
    public const int UsualReplications = 30;

    public bool NeedsEventList => Model is Scenario { Engine: Engine.EventList };

    /// <param name="place">Where the measures were named.</param>
    public static Alternative Read(Reading variant, IReadOnlyList<string> measures, Place place, List<string>? warnings = null) =>
        variant.Read(
            job =>
            {
                IReplicated model = job.Top.Table["network"] is null
                    ? Scenario.Read(job, UsualReplications)
                    : NetworkModel.Read(job, UsualReplications);
                job.Problems.StopIfAny();
                foreach (string name in measures.Where(name => model.FindMeasure(name) is null))
                {
                    job.Problems.Add(
                        place,
                        $"there is no measure '{Spelling.Excerpt(name)}' here. "
                            + $"{Spelling.Suggest(name, model.MeasureNames().Where(known => model.FindMeasure(known) is not null).Take(500))}"
                    );
                }

                return new Alternative(model, [.. measures.Select(name => model.FindMeasure(name) ?? 0)]);
            },
            warnings
        );

    /// <summary>Random numbers are common only within one engine, so if any alternative needs the event list, all take it.</summary>
    public Alternative OnEventList(bool needed) =>
        needed && Model is Scenario { IsForced: false, Plan.IsStationary: false } line
            ? this with
            {
                Model = line with { Engine = Engine.EventList },
            }
            : this;
}
