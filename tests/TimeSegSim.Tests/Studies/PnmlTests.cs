namespace TimeSegSim.Tests.Studies;

/// <summary>One net in the ways that editors write it: six tokens, of which a firing takes two, and a delay of 2.</summary>
internal sealed class PnmlTests
{
    private const string Job = "kind = \"petri\"\n[petri]\nfile = \"net.pnml\"\ndelays = { work = 2 }",
        Marking = "><initialMarking><text>6</text></initialMarking>",
        Weight = "><inscription><text>2</text></inscription>";

    [TestCase(Marking, Weight)]
    [TestCase(" initialMarking='6'>", " inscription='2'>")]
    [TestCase(" initialMarking='6' invariant='&lt; inf'>", " inscription='[0,inf)' type='timed' weight='2'>")]
    [TestCase(" initialMarking='6'><type><text>dot</text></type><hlinitialMarking/>",
        " inscription='1' type='normal' weight='2'><hlinscription/>")]
    [TestCase("><initialMarking><value>Default,6</value><graphics/></initialMarking><capacity><value>0</value></capacity>",
        "><inscription><value>Default,2,Red,0</value></inscription><type value='normal'/>")]
    [TestCase("><marking><value> 6 </value></marking>", "><inscription value='2'/><arctype><text>normal</text></arctype>")]
    [TestCase("><initialMarking>6<graphics/></initialMarking>", "><inscription><graphics/><text>2</text></inscription>")]
    public void EveryDialectGivesTheSameNet(string marking, string weight)
    {
        using var scratch = With(marking, weight);
        var job = InProcess.Check(Job, scratch.Folder);
        Assert.That((InProcess.Points(job)[0]["transitions"]?[0]?["flow"]).AsNumber(), Is.EqualTo(1.5));
        Assert.That(job.Warnings, Is.Empty);
    }

    [TestCase("><capacity><value>2</value></capacity>")]
    [TestCase(" capacity='2'>")]
    public void ACapacityHoldsTokensBack(string work)
    {
        using var scratch = With(Marking, Weight, work);
        Assert.That((InProcess.Points(InProcess.Check(Job, scratch.Folder))[0]["transitions"]?[0]?["flow"]).AsNumber(), Is.EqualTo(1));
    }

    [TestCase(Marking, " type='tapnInhibitor'>", "", "inhibitor")]
    [TestCase(Marking, "><type value='inhibitor'/>", "", "inhibitor")]
    [TestCase(Marking, "><arctype><text>reset</text></arctype>", "", "reset")]
    [TestCase(Marking, "><toolspecific tool='x'><arctype>inhibitor</arctype></toolspecific>", "", "inhibitor")]
    [TestCase(Marking, " type='transport'>", "", "'transport'")]
    [TestCase(Marking, Weight, "<inhibitorArc source='work' target='start'/>", "inhibitor")]
    [TestCase("><hlinitialMarking><text>1`a</text></hlinitialMarking>", Weight, "", "coloured")]
    [TestCase("><initialMarking><value>Default,6,Red,1</value></initialMarking>", Weight, "", "coloured")]
    [TestCase("><initialMarking><value>Red,6</value></initialMarking>", "><inscription><value>Blue,2</value></inscription>", "",
        "coloured")]
    [TestCase("><initialMarking><token>6</token></initialMarking>", Weight, "", "must hold a number")]
    [TestCase("><initialMarking><text>6</text></initialMarking><capacity><text>5</text></capacity>", Weight, "", "starts with 6")]
    public void WhatChangesTheRulesIsRefusedByName(string marking, string weight, string more, string words)
    {
        using var scratch = With(marking, weight, more: more);
        Assert.That(InProcess.Refusal(Job, scratch.Folder), Does.Contain(words).And.Contain("net.pnml:"));
    }

    [TestCase("><timed><value>true</value></timed><rate><value>2</value></rate>", "own times")]
    [TestCase("><toolspecific tool='WoPeD'><time>5</time></toolspecific>", "own times")]
    [TestCase("><toolspecific tool='StochasticPetriNet'><property key='distributionType'>EXPONENTIAL</property></toolspecific>",
        "own times")]
    [TestCase("><priority><value>2</value></priority>", "priorities")]
    [TestCase("><delay><interval/></delay>", "<delay> is not read")]
    public void WhatIsNotReadIsNamed(string end, string words)
    {
        using var scratch = With(Marking, Weight, end: end);
        Assert.That(InProcess.Check(Job, scratch.Folder).Warnings, Has.Some.Contain(words));
    }

    private static Scratch With(string marking, string weight, string work = ">", string end = ">", string more = "")
    {
        var scratch = new Scratch();
        scratch.Write("net.pnml", $"""
            <pnml><net id='n'><page id='top'>
              <place id='free'{marking}</place> <transition id='start'/> <referencePlace id='near' ref='work'/>
              <arc id='a' source='free' target='start'{weight}</arc> <arc id='b' source='start' target='near'/>
              <page id='inner'>
                <place id='work'{work}</place> <transition id='end'{end}</transition>
                <referencePlace id='far' ref='free'/> <referencePlace id='farther' ref='far'/> <referenceTransition id='last' ref='end'/>
                <arc id='c' source='work' target='last'/> <arc id='d' source='end' target='farther'/> <arc id='e' source='end' target='far'/>
              </page>{more}
            </page></net></pnml>
            """);
        return scratch;
    }
}
