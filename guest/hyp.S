@ Runs in Hyp mode on QEMU's "virt" board, in RAM that the guest cannot see. Each time the guest
@ touches a register, idles or uses up its slice of time, the CPU's state goes into a mailbox and the host answers.
@ Only the console's text is gathered here, a line at a time. src/boot/machine/cpu.ts and
@ hypervisor.ts are the other side.

	.arch	armv7ve
	.arm

	@ Offsets from the start of this image.
	.equ	MAILBOX, 0x1000			@ on its own page: QEMU slows down writes to one with code
	.equ	STAGE2_TABLE, 0x2000

	@ The mailbox. The host may change all that comes before ANSWERED.
	.equ	BANKED, 4 * 13			@ after r0-r12: sp and lr of User and of SVC mode, pc, cpsr
	.equ	CONTROL, 4 * 19			@ HCR, the slice in ticks, the guest's counter (64 bits)
	.equ	COUNTER, 4 * 21
	.equ	LOOKS, 4 * 23			@ how often to look for the next answer before sleeping
	.equ	TEXT_ROOM, 4 * 24		@ how many bytes of the console may be gathered
	.equ	TEXT_LENGTH, 4 * 25
	.equ	ANSWERED, 4 * 26
	.equ	CAUSE, 4 * 27			@ and all the rest that the host only reads
	.equ	TEXT, 4 * 37
	.equ	FREE_POLLS, 0x800		@ the stub's own

	.equ	GUEST_UART, 0x01c28000
	.equ	LINE_STATUS, 0x14
	.equ	ALL_SENT, 0x60

	.equ	GIC_DISTRIBUTOR, 0x08000000
	.equ	GIC_CPU, 0x08010000
	.equ	HYP_TIMER_IRQ, 26
	.equ	UART, 0x09000000
	.equ	UART_IRQ, 33

	@ Bytes to the host. It answers ASLEEP with any byte, once the mailbox is ready.
	.equ	EXITED, 'x'
	.equ	ASLEEP, 'z'

vectors:
	b	start
	.rept	4
	b	.
	.endr
	b	trapped
	b	interrupted
	b	.

start:	adr	r0, vectors
	mcr	p15, 4, r0, c12, c0, 0		@ HVBAR
	add	sp, r0, #MAILBOX
	add	r0, r0, #STAGE2_TABLE
	mov	r1, #0
	mcrr	p15, 6, r0, r1, c2		@ VTTBR
	ldr	r0, =0x80000040
	mcr	p15, 4, r0, c2, c1, 2		@ VTCR: 32-bit addresses, walks start at level 1
	ldr	r0, =24000000
	mcr	p15, 0, r0, c14, c0, 0		@ CNTFRQ: the A20's, on which U-Boot insists; see COUNTER_HZ in cpu.ts

	@ The board's own GIC serves only this stub. Both sources are levels, so nothing needs acknowledging.
	mov	r0, #GIC_DISTRIBUTOR
	mov	r1, #1 << HYP_TIMER_IRQ
	str	r1, [r0, #0x100]
	mov	r1, #1 << (UART_IRQ - 32)
	str	r1, [r0, #0x104]
	mov	r1, #1
	str	r1, [r0]
	add	r0, r0, #GIC_CPU - GIC_DISTRIBUTOR
	str	r1, [r0]
	mov	r1, #0xff
	str	r1, [r0, #4]			@ priority mask
	mov	r0, #UART
	mov	r1, #0x301
	str	r1, [r0, #0x30]			@ send and receive
	mov	r1, #0x10
	str	r1, [r0, #0x38]			@ interrupt when a byte arrives
	@ Falls through: the host's first answer starts the guest.

interrupted:
	stm	sp, {r0-r12}
	mov	r0, #0
	b	leave
trapped:
	stm	sp, {r0-r12}
	mrc	p15, 4, r0, c5, c2, 0		@ HSR

	@ Is it a plain access to the guest's UART, through one of r0-r12 and outside an IT block?
	and	r1, r0, #0xfd000000
	cmp	r1, #0x91000000			@ a data abort that the syndrome describes
	bne	leave
	mrc	p15, 4, r1, c6, c0, 4		@ HPFAR
	ldr	r2, =GUEST_UART >> 8
	cmp	r1, r2
	bne	leave
	mrs	r1, spsr
	ldr	r2, =0x0600fc00
	tst	r1, r2
	bne	leave
	ubfx	r2, r0, #16, #4
	cmp	r2, #13
	ldrlo	r3, [sp, #TEXT_LENGTH]
	ldrlo	r4, [sp, #TEXT_ROOM]
	cmplo	r3, r4
	bhs	leave
	mrc	p15, 4, r1, c6, c0, 0		@ HDFAR
	ubfx	r1, r1, #0, #12
	tst	r0, #1 << 6
	beq	polled

	cmp	r1, #0
	bne	leave
	ldrb	r1, [sp, r2, lsl #2]
	cmp	r1, #'\n'			@ the host may hold the guest at the end of a line
	beq	leave
	add	r4, sp, #TEXT
	strb	r1, [r4, r3]
	add	r3, r3, #1
	str	r3, [sp, #TEXT_LENGTH]
	mov	r3, #2
	b	skip

	@ Two polls follow each byte at most. Any more are a wait for input, which the host must see.
polled:	cmp	r1, #LINE_STATUS
	bne	leave
	ldr	r3, [sp, #FREE_POLLS]
	subs	r3, r3, #1
	bmi	leave
	mov	r1, #ALL_SENT
	str	r1, [sp, r2, lsl #2]
skip:	str	r3, [sp, #FREE_POLLS]
	mrs	r1, elr_hyp
	tst	r0, #1 << 25
	addeq	r1, r1, #2
	addne	r1, r1, #4
	msr	elr_hyp, r1
	ldm	sp, {r0-r12}
	eret

leave:	mrrc	p15, 1, r2, r3, c14		@ CNTVCT
	add	r1, sp, #COUNTER
	stm	r1, {r2, r3}
	mov	r4, #0
	mcr	p15, 4, r4, c14, c2, 1		@ CNTHP_CTL: stop the slice's timer

	mrc	p15, 4, r1, c6, c0, 0		@ HDFAR
	mrc	p15, 4, r2, c6, c0, 4		@ HPFAR
	mrc	p15, 0, r3, c14, c3, 1		@ CNTV_CTL
	mrrc	p15, 3, r4, r5, c14		@ CNTV_CVAL
	mrc	p15, 0, r6, c1, c0, 0		@ SCTLR
	mrc	p15, 0, r7, c2, c0, 2		@ TTBCR
	mrrc	p15, 0, r8, r10, c2		@ TTBR0
	mrrc	p15, 1, r9, r10, c2		@ TTBR1
	add	r10, sp, #CAUSE
	stm	r10, {r0-r9}

	mrs	r0, sp_usr
	mov	r1, lr				@ Hyp mode has no lr of its own
	mrs	r2, sp_svc
	mrs	r3, lr_svc
	mrs	r4, elr_hyp
	mrs	r5, spsr
	add	r6, sp, #BANKED
	stm	r6, {r0-r5}

	ldr	r2, [sp, #LOOKS]
	mov	r1, #0
	dmb
	str	r1, [sp, #ANSWERED]		@ a host that watches the mailbox goes on from here
	mov	r0, #UART
	mov	r1, #EXITED
	str	r1, [r0]
1:	ldr	r1, [sp, #ANSWERED]
	cmp	r1, #0
	bne	enter
	subs	r2, r2, #1
	bpl	1b

	mov	r1, #1
	mcr	p15, 4, r1, c1, c1, 0		@ HCR: withdraw the guest's interrupt, which would end each WFI
	mov	r1, #ASLEEP
	str	r1, [r0]
2:	wfi
	ldr	r1, [r0, #0x18]
	tst	r1, #0x10			@ nothing received?
	bne	2b
	ldr	r1, [r0]

enter:	dmb
	add	r6, sp, #BANKED
	ldm	r6, {r0-r5}
	msr	sp_usr, r0
	mov	lr, r1
	msr	sp_svc, r2
	msr	lr_svc, r3
	msr	elr_hyp, r4
	msr	spsr_cxsf, r5

	@ The guest's counter goes on from where the host says, so time spent here does not exist for it.
	add	r0, sp, #CONTROL
	ldm	r0, {r0-r3}
	mcr	p15, 4, r0, c1, c1, 0		@ HCR
	mrrc	p15, 0, r4, r5, c14		@ CNTPCT
	subs	r4, r4, r2
	sbc	r5, r5, r3
	mcrr	p15, 4, r4, r5, c14		@ CNTVOFF
	mcr	p15, 4, r1, c14, c2, 0		@ CNTHP_TVAL
	mov	r0, #1
	mcr	p15, 4, r0, c14, c2, 1		@ CNTHP_CTL
	ldm	sp, {r0-r12}
	eret
	.ltorg
